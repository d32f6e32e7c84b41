from datetime import date, datetime

import click

from access_rater.accounts.reports import AGING_COLUMNS, aging_rows, column_sums
from access_rater.cli.accounts import Accounts
from access_rater.cli.notices import print_notice
from access_rater.cli.options.accounts import DAY, accounts_options
from access_rater.cli.output import format_option, print_records, print_table


@click.command()
@click.option("--date", "day", type=DAY, show_default="today", help="As at the end of this day.")
@format_option
@accounts_options
def command(accounts: Accounts, day: date | None) -> None:
    """Show what everyone owes, by the days since each bill's date.

    access-rater aging --date 2026-12-31 --format csv
    """
    rows = accounts.run(
        lambda cluster, config: aging_rows(
            cluster, config, day or datetime.now(config.company.timezone).date(), print_notice
        )
    )
    if accounts.output_format == "table":
        print_table(
            rows, AGING_COLUMNS, {"customer": "Total", **column_sums(rows, AGING_COLUMNS[1:])}
        )
    else:
        print_records(rows, AGING_COLUMNS, accounts.output_format)
