import asyncio

import click
import msgspec

from access_rater.billing.documents import as_csv, as_html, sections
from access_rater.options import PERIOD, kafka_options
from access_rater.output import format_option_with, print_records, print_table, printable
from rating.errors import OperatingError
from rating.statements import Statement, total_of
from topics.cluster import open_cluster
from topics.connection import Connection
from topics.statements import read_manifests, read_statements

_COLUMNS = ("period", "office", "element", "jurisdiction", "rate", "quantity", "amount")


@click.command()
@click.option("--customer", required=True, help="A carrier's id, or an end user's account.")
@click.option("--period", required=True, type=PERIOD, help="The month that was closed.")
@format_option_with("html")
@kafka_options
def command(
    customer: str, period: str, output_format: str, connection: Connection, prefix: str
) -> None:
    """Print a customer's statement for a closed month.

    --format html is a bill to print. `explain` shows what is behind any line.
    """

    async def fetch() -> Statement:
        async with open_cluster(connection, prefix) as cluster:
            closed = await read_manifests(cluster)
            if found := await read_statements(cluster, customer.strip(), period):
                return next((s for s in found if s.customer == customer), found[0])
        if period in closed:
            raise OperatingError(f"{customer!r} has no statement for {period}. Check --customer.")
        others = f"The last closed is {max(closed)}." if closed else "No month has been."
        raise OperatingError(f"{period} has not been closed. {others} See `close --dry-run`.")

    statement = asyncio.run(fetch())
    if output_format == "table":
        _print(statement)
    elif output_format == "json":
        print_records([statement], (), output_format)
    else:
        click.echo((as_csv if output_format == "csv" else as_html)(statement).encode(), nl=False)


def _print(statement: Statement) -> None:
    click.secho(printable(f"{statement.company}: statement {statement.number}"), bold=True)
    account = statement.billing_account and f"account {statement.billing_account}"
    to = ", ".join(filter(None, (statement.customer_name or statement.customer, account)))
    click.echo(printable(f"To {to}. Billed {statement.bill_date}, due {statement.due_date}."))
    for title, lines in sections(statement).items():
        click.echo(f"\n{title}")
        footer = {"period": "Subtotal", "amount": total_of(lines)}
        print_table(map(msgspec.structs.asdict, lines), _COLUMNS, footer)
    click.secho(f"\nTotal: {statement.total}", bold=True)
