from datetime import date, datetime

import click

from access_rater.accounts.reports import AGING_COLUMNS, aging_rows, column_sums
from access_rater.cli.options.accounts import DAY, Desk, desk_options
from access_rater.cli.output import format_option, print_records, print_table


@click.command()
@click.option("--date", "day", type=DAY, show_default="today", help="As at the end of this day.")
@format_option
@desk_options
def command(desk: Desk, day: date | None) -> None:
    """Show what everyone owes, by the days since each bill's date.

    \b
    aging --date 2026-12-31 --format csv
    """
    rows = desk.ask(
        lambda cluster, config: aging_rows(
            cluster, config, day or datetime.now(config.company.timezone).date()
        )
    )
    if desk.output_format == "table":
        print_table(
            rows, AGING_COLUMNS, {"customer": "Total", **column_sums(rows, AGING_COLUMNS[1:])}
        )
    else:
        print_records(rows, AGING_COLUMNS, desk.output_format)
