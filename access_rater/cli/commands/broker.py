"""The `broker` command."""

from contextlib import suppress
from pathlib import Path

import click
import platformdirs

from access_rater.hosting.local_kafka import LocalKafka


@click.command()
@click.option("--port", type=click.IntRange(1, 65535), default=9092, help="Port on 127.0.0.1.")
@click.option(
    "--data-dir",
    type=click.Path(file_okay=False, path_type=Path),
    default=platformdirs.user_data_path("access-rater") / "broker",
    help="Keeps the topics from one run to the next.",
)
def command(port: int, data_dir: Path) -> None:
    """Run a one-node Apache Kafka on this machine, until Ctrl-C.

    This is Kafka alone, which may confirm a record before it is on the disk. For revenue on one
    machine use `serve`, which runs the same Kafka with that made safe, and has backups.

    The first run downloads Kafka (43 MB) from Maven Central, or from the mirror in
    ACCESS_RATER_MAVEN_MIRROR, into the user's cache or ACCESS_RATER_CACHE_DIR.

    access-rater broker --data-dir kafka
    """
    click.echo(f"Starting Kafka, with its data in {data_dir}", err=True)
    with suppress(KeyboardInterrupt), LocalKafka(data_dir, port) as kafka:
        click.echo(f"Kafka is ready at {kafka.bootstrap}")
        click.echo(f"Its log is {kafka.log()}. Ctrl-C stops it.", err=True)
        kafka.watch()
    click.echo("Kafka has stopped.", err=True)
