from datetime import date, datetime
from itertools import groupby
from pathlib import Path

import click
from msgspec import structs

from access_rater.cli.options.common import config_option
from access_rater.cli.options.days import day_callback
from access_rater.cli.output import format_option, print_records, print_table
from access_rater.sources.configuration import load
from access_rater.support.text import printable
from rating.config.days import DayStyle
from rating.rate_card.card import rates_in_force
from rating.rate_card.entry import Entry

_TABLE = ("name", "rate", "unit", "section", "effective", "until", "note")
_day = day_callback(DayStyle(trimmed=True))


@click.command()
@config_option
@click.option("--office", help="Only this office's minutes and queries.")
@click.option("--customer", help="What this carrier pays, with its contracts and meet points.")
@click.option("--on", "day", metavar="DAY", callback=_day, help="The default is today.")
@format_option
def command(
    config_path: Path,
    office: str | None,
    customer: str | None,
    day: date | None,
    output_format: str,
) -> None:
    """Print the rates in force, to proofread against the filing.

    Each is in dollars, as it is billed: after any miles, cap and meet point.

    access-rater rates --config carrier.toml --customer NORTHSTAR --on 2027-07-01
    """
    config = load(config_path)
    day = day or datetime.now(config.company.timezone).date()
    entries = rates_in_force(config, day, office, customer)
    if output_format != "table":
        print_records(entries, Entry.__struct_fields__, output_format)
        return
    click.echo(printable(f"{config.company.name}: rates in dollars on {day}"))
    for heading, group in groupby(entries, _heading):
        click.echo(f"\n{printable(heading)}")
        rows = [structs.asdict(entry) for entry in group]
        print_table(rows, [column for column in _TABLE if any(row[column] for row in rows)])


def _heading(entry: Entry) -> str:
    if entry.office is None:
        return f"Lines and other charges, under {entry.tariff}"
    whose = f", for {entry.customer}" if entry.customer else ""
    where = " ".join(filter(None, (entry.state, entry.jurisdiction)))
    under = f", under {entry.tariff}" if entry.tariff else ""
    return f"Office {entry.office}{whose}: {where}{under}"
