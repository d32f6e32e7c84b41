import asyncio
from pathlib import Path

import click

from access_rater.bills.folder import REGISTER, Written, write_bills
from access_rater.cli.options.common import PERIOD, kafka_options
from access_rater.support.text import printable
from topics.client.connection import Connection
from topics.deployment.connecting import open_cluster


@click.command()
@click.option("--period", required=True, type=PERIOD, help="The month that was closed.")
@click.option(
    "--out",
    required=True,
    type=click.Path(file_okay=False, path_type=Path),
    help="The folder to write to. It is made if need be.",
)
@click.option("--customer", help="Only this carrier's or subscriber's bill.")
@click.option(
    "--config",
    expose_value=False,
    hidden=True,
    help="Taken as by `close`, but not read: a bill has the company file of its close.",
)
@kafka_options
def command(
    period: str, out: Path, customer: str | None, connection: Connection, prefix: str
) -> None:
    """Write a closed month's bills: a PDF for each statement, and register.csv.

    A bill shows things as they stood at the close, and is the same whenever it is written.

    access-rater bills --period 2026-10 --out bills/2026-10
    """

    async def write() -> Written:
        async with open_cluster(connection, prefix) as cluster:
            return await write_bills(cluster, period, out, customer and " ".join(customer.split()))

    written = asyncio.run(write())
    click.echo(written)
    click.echo(printable(f"{out / REGISTER} lists them."))
    for warning in written.warnings():
        click.echo(printable(warning), err=True)
