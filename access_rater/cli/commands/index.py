import asyncio
from pathlib import Path

import click
from rich import filesize

from access_rater.cli.options.common import kafka_options
from access_rater.history.index.upkeep import update_index
from access_rater.support.text import printable
from topics.client.connection import Connection
from topics.deployment.connecting import open_cluster


@click.command()
@kafka_options
def command(connection: Connection, prefix: str) -> None:
    """Bring this machine's index up to date now.

    Every question does this for itself. Run it ahead of time, such as each night, so that no
    question has to wait. The index is kept in the user's cache, or in ACCESS_RATER_INDEX_DIR.

    access-rater index --broker kafka1:9092
    """

    async def update() -> tuple[Path, int]:
        async with open_cluster(connection, prefix) as cluster:
            return await update_index(cluster)

    folder, size = asyncio.run(update())
    click.echo(f"The index in {printable(str(folder))} is up to date: {filesize.decimal(size)}.")
