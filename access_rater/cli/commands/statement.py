import asyncio

import click
import msgspec

from access_rater.bills.composing import compose
from access_rater.bills.page import as_html
from access_rater.bills.reading import no_statement, not_closed, read_closed
from access_rater.bills.statements import as_csv, sections
from access_rater.cli.options.common import PERIOD, kafka_options
from access_rater.cli.output import format_option_with, print_records, print_table
from access_rater.support.text import printable
from rating.statements import Statement, owed, total_of
from topics.client.connection import Connection
from topics.client.statements import read_manifests, read_statements
from topics.deployment.connecting import open_cluster

_COLUMNS = ("period", "office", "element", "jurisdiction", "state", "rate", "quantity", "amount")


@click.command()
@click.option("--customer", required=True, help="A carrier's id, or an end user's account.")
@click.option("--period", required=True, type=PERIOD, help="The month that was closed.")
@format_option_with("html")
@kafka_options
def command(
    customer: str, period: str, output_format: str, connection: Connection, prefix: str
) -> None:
    """Print a customer's statement for a closed month.

    --format html is its bill, as a page to print. `explain` shows what is behind any line.

    access-rater statement --customer NORTHSTAR --period 2026-10
    """

    async def fetch() -> Statement:
        async with open_cluster(connection, prefix) as cluster:
            closed = await read_manifests(cluster)
            if found := await read_statements(cluster, customer.strip(), period):
                return next((s for s in found if s.customer == customer), found[0])
        raise no_statement(customer, period) if period in closed else not_closed(period, closed)

    async def page() -> str:
        async with open_cluster(connection, prefix) as cluster:
            return as_html(compose(await read_closed(cluster, period, customer.strip())))

    if output_format == "html":
        click.echo(asyncio.run(page()).encode(), nl=False)
    elif output_format == "csv":
        click.echo(as_csv(asyncio.run(fetch())).encode(), nl=False)
    elif output_format == "json":
        print_records([asyncio.run(fetch())], (), output_format)
    else:
        _print(asyncio.run(fetch()))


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
    for tax in statement.taxes or ():
        click.echo(printable(f"{tax.name}, {tax.percent}% of {tax.base}: {tax.amount}"))
    if statement.taxes:
        click.secho(f"With taxes: {owed(statement)}", bold=True)
