import asyncio
from pathlib import Path

import click

from access_rater.cli.options.common import PERIOD, kafka_options
from access_rater.closing.export.month import Exported, check_installed, export_month
from access_rater.support.text import printable
from rating.wording import counted
from topics.client.connection import Connection
from topics.deployment.connecting import open_cluster


@click.command()
@click.option("--period", required=True, type=PERIOD, help="The month of the usage.")
@click.option(
    "--out",
    required=True,
    type=click.Path(file_okay=False, path_type=Path),
    help="The folder to write to. An earlier export there is replaced.",
)
@kafka_options
def command(period: str, out: Path, connection: Connection, prefix: str) -> None:
    """Write a month's rated usage and total lines as Parquet.

    The files hold exact decimals, and phone numbers. The month's statement lines come with them.

    access-rater export --period 2026-10 --out october
    """
    check_installed()

    async def export() -> Exported:
        async with open_cluster(connection, prefix) as cluster:
            return await export_month(cluster, period, out)

    exported = asyncio.run(export())
    for path, count in exported.rows.items():
        click.echo(f"{printable(str(path))}: {counted(count, 'row')}")
    if not exported.adds_up:
        click.echo(
            "The usage does NOT add up to the total lines: some is still arriving, or Kafka has "
            "removed some. Run `totals --wait`, and export again.",
            err=True,
        )
