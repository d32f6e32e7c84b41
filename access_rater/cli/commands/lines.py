import asyncio
from collections.abc import Iterable
from datetime import date, datetime
from decimal import Decimal
from itertools import chain
from pathlib import Path

import click
import msgspec

from access_rater.actions import files
from access_rater.actions.context import Context
from access_rater.cli.notices import print_notice
from access_rater.cli.options.common import config_option, dry_run_option, kafka_options
from access_rater.cli.options.days import day_callback
from access_rater.cli.options.topics import topic_options
from access_rater.cli.output import format_option, print_records, print_table
from access_rater.intake.subscribers.listing import list_lines
from access_rater.intake.subscribers.remarks import about_columns, about_sync
from access_rater.intake.subscribers.sheets import read_sheet
from access_rater.intake.subscribers.syncing import SyncPlan, if_deployed, plan_sync
from access_rater.sources import source_named
from access_rater.sources.configuration import load
from access_rater.sources.opening import name_of
from access_rater.support.text import printable
from rating.config.days import DayStyle
from rating.errors import EXIT_FAILED
from rating.subscribers.in_service import LineInService
from rating.wording import counted
from topics.client.connection import Connection
from topics.deployment.connecting import open_cluster
from topics.deployment.setup import TopicSettings, ensure_topics

_CHANGE_COLUMNS = ("action", "account", "line", "detail", "row")
_LINE_COLUMNS = (
    "account",
    "line",
    "name",
    "kind",
    "class",
    "tariff",
    "state",
    "lifeline",
    "suspended",
    "pic",
    "installed",
    "source",
    "monthly",
    "charges",
    "problem",
)
_TABLE_COLUMNS = ("account", "line", "name", "class", "monthly", "charges")
_day = day_callback(DayStyle(years=range(1971, 8000)))


@click.group()
def command() -> None:
    """Keep subscribers' lines in step with a sheet, and list them.

    access-rater lines sync --config carrier.toml --source subs --as-of 2026-11-01 subs.csv
    """


@command.command()
@config_option
@click.option(
    "--source",
    "source_name",
    required=True,
    metavar="ID",
    help="The [sources.ID] that says how to read the sheet.",
)
@click.option(
    "--as-of",
    required=True,
    metavar="DAY",
    callback=_day,
    help="The sheet holds from the start of this day.",
)
@dry_run_option
@click.option(
    "--yes", is_flag=True, help="Allow it to disconnect over a tenth of the lines, and over 20."
)
@click.option(
    "--take-over",
    is_flag=True,
    help="Also keep the sheet's lines that another source or event has in service.",
)
@format_option
@topic_options
@kafka_options
@click.argument(
    "file", type=click.Path(exists=True, dir_okay=False, allow_dash=True, path_type=Path)
)
def sync(
    config_path: Path,
    source_name: str,
    as_of: date,
    dry_run: bool,
    yes: bool,
    take_over: bool,
    output_format: str,
    topic_settings: TopicSettings,
    connection: Connection,
    prefix: str,
    file: Path,
) -> None:
    """Take a sheet as all of a source's lines.

    Publishes and prints the connects, changes and disconnects that make the lines agree with
    FILE. Running it again changes nothing. The exit status is 1 if the sheet has a bad row.

    access-rater lines sync --config carrier.toml --source subs --as-of 2026-11-01 subs.csv
    """
    config, name = load(config_path), name_of(file)
    source = source_named(config, source_name)
    assert source is not None
    sheet, ignored = read_sheet(file, source, config)

    async def run() -> SyncPlan:
        async with open_cluster(connection, prefix, deployed=False) as cluster:
            if not dry_run:
                await ensure_topics(cluster, topic_settings)
            deployed = await if_deployed(cluster) if dry_run else cluster
            plan = await plan_sync(deployed, config, sheet, as_of, take_over=take_over)
            if not dry_run:
                await files.sync(Context(cluster, config, print_notice), plan, name, confirmed=yes)
            return plan

    plan = asyncio.run(run())
    if plan.comparison.changes or output_format != "table":
        print_records(plan.comparison.changes, _CHANGE_COLUMNS, output_format)
    _tell(chain(about_columns(ignored, name), about_sync(plan, name, dry_run=dry_run)))
    if plan.comparison.bad_rows:
        raise click.exceptions.Exit(EXIT_FAILED)


@command.command("list")
@config_option
@click.option("--on", metavar="DAY", callback=_day, show_default="today", help="The day.")
@click.option("--account", help="Only this account's.")
@click.option("--source", "source_name", metavar="ID", help="Only those that this source syncs.")
@format_option
@kafka_options
def list_(
    config_path: Path,
    on: date | None,
    account: str | None,
    source_name: str | None,
    output_format: str,
    connection: Connection,
    prefix: str,
) -> None:
    """Print the lines in service on a day.

    Each has its class, and what a whole month costs on that day's terms.

    access-rater lines list --config carrier.toml --on 2026-11-01
    """
    config = load(config_path)
    day = on or datetime.now(config.company.timezone).date()
    source = source_named(config, source_name)

    async def fetch() -> list[LineInService]:
        async with open_cluster(connection, prefix) as cluster:
            only = source.name if source else None
            return await list_lines(cluster, config, day, account=account, source=only)

    lines = asyncio.run(fetch())
    if output_format == "json":
        print_records(lines, _LINE_COLUMNS, output_format)
    elif output_format == "csv":
        print_records(map(_row, lines), _LINE_COLUMNS, output_format)
    else:
        total = sum((Decimal(line.monthly) for line in lines), Decimal("0.00"))
        notes = [n for n in ("suspended", "problem") if any(getattr(x, n) for x in lines)]
        footer = {"account": "Total", "monthly": total}
        print_table(map(_row, lines), (*_TABLE_COLUMNS, *notes), footer)
    _tell([f"{counted(len(lines), 'line')} in service on {day}."])


def _row(line: LineInService) -> dict[str, object]:
    return msgspec.structs.asdict(line) | {
        "class": line.line_class,
        "lifeline": "yes" if line.lifeline else "no",
        "suspended": "yes" if line.suspended else "no",
        "charges": ", ".join(f"{name} {amount}" for name, amount in line.charges.items()),
    }


def _tell(lines: Iterable[str]) -> None:
    for line in lines:
        click.echo(printable(line), err=True)
