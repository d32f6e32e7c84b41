import asyncio
from pathlib import Path

import click

from access_rater.configuration import load
from access_rater.options import config_option, files_argument, kafka_options
from access_rater.publishing import open_publisher
from access_rater.sources import read_files
from access_rater.topic_options import topic_options
from topics.cluster import open_cluster
from topics.connection import Connection
from topics.setup import TopicSettings, ensure_topics


@click.command()
@config_option
@topic_options
@kafka_options
@files_argument
def command(
    config_path: Path,
    topic_settings: TopicSettings,
    connection: Connection,
    prefix: str,
    files: tuple[Path, ...],
) -> None:
    """Send files' events to their topics.

    Succeeds only when Kafka has them all. Sending a file again bills nothing twice.
    A FILE of - is standard input.
    """
    load(config_path)

    async def publish() -> int:
        async with open_cluster(connection, prefix, deployed=False) as cluster:
            await ensure_topics(cluster, topic_settings)
            async with open_publisher(cluster) as publisher:
                for records in read_files(files, "Publishing"):
                    await publisher.send(records)
                return publisher.sent

    click.echo(f"{asyncio.run(publish()):,} records published", err=True)
