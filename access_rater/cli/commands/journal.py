import io

import click

from access_rater.accounts.exports import (
    JOURNAL_COLUMNS,
    journal_rows,
    write_iif,
    write_quickbooks,
    write_xero,
)
from access_rater.accounts.reports import column_sums, read_journal
from access_rater.cli.accounts import Accounts
from access_rater.cli.notices import print_notice
from access_rater.cli.options.accounts import accounts_options
from access_rater.cli.options.common import PERIOD
from access_rater.cli.output import format_option_with, print_records, print_table
from rating.config import Config
from rating.receivables.journal import Transaction
from topics.client.cluster import Cluster

# Each import's writer and encoding. QuickBooks Desktop reads the Windows code page.
_IMPORTS = {
    "iif": (write_iif, "cp1252"),
    "quickbooks": (write_quickbooks, "utf-8"),
    "xero": (write_xero, "utf-8"),
}


@click.command()
@click.option("--period", type=PERIOD, help="Only what this month's close added. Else everything.")
@format_option_with(*_IMPORTS)
@accounts_options
def command(accounts: Accounts, period: str | None) -> None:
    """Export bills and payments for the company's books.

    csv is a balanced journal. iif is for QuickBooks Desktop, quickbooks for QuickBooks Online,
    and xero is Xero's sales invoices.

    access-rater journal --period 2026-11 --format csv > november.csv
    access-rater journal --period 2026-11 --format iif > november.iif
    """

    async def read(cluster: Cluster, config: Config) -> tuple[list[Transaction], Config]:
        return await read_journal(cluster, config, period, print_notice), config

    journal, config = accounts.run(read)
    if accounts.output_format in _IMPORTS:
        (write, encoding), text = _IMPORTS[accounts.output_format], io.StringIO()
        write(journal, config, text)
        click.echo(text.getvalue().encode(encoding, "replace"), nl=False)
    elif accounts.output_format == "table":
        rows = list(journal_rows(journal, config))
        print_table(
            rows, JOURNAL_COLUMNS, {"date": "Total", **column_sums(rows, ("debit", "credit"))}
        )
    else:
        print_records(journal_rows(journal, config), JOURNAL_COLUMNS, accounts.output_format)
    if accounts.output_format == "xero":
        click.echo("Payments are not in this file: Xero takes them from the bank.", err=True)
