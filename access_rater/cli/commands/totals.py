import asyncio

import click
import msgspec

from access_rater.cli.options.common import PERIOD, kafka_options
from access_rater.cli.output import format_option, print_records, print_table
from rating.statements import total_of
from rating.totals import TotalLine
from topics.client.connection import Connection
from topics.client.totals import read_totals
from topics.deployment.catching_up import catch_up, incompleteness
from topics.deployment.connecting import open_cluster

_COLUMNS = (
    "customer",
    "period",
    "office",
    "element",
    "jurisdiction",
    "rate",
    "quantity",
    "amount",
    "state",
    "quantity_unit",
)
_TABLE_COLUMNS = (*_COLUMNS[:5], "state", *_COLUMNS[5:8])


@click.command()
@click.option("--customer", help="Only this customer's.")
@click.option("--period", type=PERIOD, help="Only this month's.")
@click.option("--wait", is_flag=True, help="First let the workers rate all that has been sent.")
@format_option
@kafka_options
def command(
    customer: str | None,
    period: str | None,
    wait: bool,
    output_format: str,
    connection: Connection,
    prefix: str,
) -> None:
    """Print total lines as they stand now.

    Without --wait, it warns if some input has yet to be rated.

    access-rater totals --period 2026-10 --wait
    """

    async def fetch() -> tuple[str | None, list[TotalLine]]:
        async with open_cluster(connection, prefix) as cluster:
            if wait:
                await catch_up(cluster)
            lack = None if wait else await incompleteness(cluster)
            return lack, await read_totals(cluster, customer, period)

    lack, lines = asyncio.run(fetch())
    if output_format == "table":
        footer = {"customer": "Total so far" if lack else "Total", "amount": total_of(lines)}
        print_table(map(msgspec.structs.asdict, lines), _TABLE_COLUMNS, footer)
    else:
        print_records(lines, _COLUMNS, output_format)
    if lack:
        click.echo(f"warning: these totals are incomplete: {lack}", err=True)
