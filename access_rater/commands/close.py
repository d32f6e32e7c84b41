import asyncio
from datetime import date, datetime
from decimal import Decimal
from pathlib import Path
from typing import BinaryIO

import click

from access_rater.billing.closing import check_ended, close_month, draft_statements, earlier_close
from access_rater.billing.gaps import Gaps
from access_rater.billing.options import dry_run_option
from access_rater.configuration import load
from access_rater.options import PERIOD, config_option, kafka_options
from access_rater.output import format_option, print_records, print_table
from access_rater.summary import equation, suspense_reasons
from rating.config import Config
from rating.statements import Manifest, total_of
from topics.cluster import Cluster, open_cluster
from topics.connection import Connection
from topics.runs import open_run, settle
from topics.status import outcome_counts, read_statuses

_DRAFT_COLUMNS = ("customer", "lines", "this_month", "earlier_months", "total")
_MANIFEST_COLUMNS = ("period", "bill_date", "statements", "lines", "total", "run")


@click.command()
@config_option
@click.option("--period", required=True, type=PERIOD, help="The month to close.")
@click.option(
    "--accept-unbilled",
    is_flag=True,
    help="Close although some monthly charges cannot be worked out.",
)
@click.option(
    "--unbilled",
    type=click.File("wb", lazy=False),
    help="Write all of those to this file, as JSON lines.",
)
@dry_run_option
@format_option
@kafka_options
def command(
    config_path: Path,
    period: str,
    accept_unbilled: bool,
    unbilled: BinaryIO | None,
    dry_run: bool,
    output_format: str,
    connection: Connection,
    prefix: str,
) -> None:
    """Close a month: charge its lines, and write its statements.

    Takes in everything that Kafka has accepted so far. Safe to run again.
    """
    config, gaps = load(config_path), Gaps(unbilled)
    today = datetime.now(config.company.timezone).date()
    if not dry_run:
        check_ended(period, today)

    async def close() -> None:
        async with open_cluster(connection, prefix) as cluster:
            if dry_run:
                await _preview(cluster, config, period, today, gaps, output_format)
            else:
                manifest = await _close(cluster, config, period, today, gaps, accept_unbilled)
                print_records([manifest], _MANIFEST_COLUMNS, output_format)
            counts = outcome_counts(await read_statuses(cluster))
            click.echo(equation(counts), err=True)
            if reasons := suspense_reasons(counts):
                click.echo(f"Still in suspense, and not billed: {reasons}", err=True)

    asyncio.run(close())


async def _close(
    cluster: Cluster, config: Config, period: str, today: date, gaps: Gaps, accept_gaps: bool
) -> Manifest:
    await earlier_close(cluster, period)
    async with open_run(cluster, "close", config) as run:
        if manifest := await earlier_close(cluster, period):
            click.echo(f"{period} was already closed. Nothing has changed.", err=True)
        return manifest or await close_month(run, period, today, gaps, accept_gaps=accept_gaps)


async def _preview(
    cluster: Cluster, config: Config, period: str, today: date, gaps: Gaps, output_format: str
) -> None:
    await settle(cluster)
    if await earlier_close(cluster, period):
        click.echo(f"{period} is already closed, so closing it would bill nothing.", err=True)
        return
    rows = [
        {
            "customer": draft.customer,
            "lines": len(draft.lines),
            "this_month": total_of(line for line in draft.lines if line.period == period),
            "earlier_months": total_of(line for line in draft.lines if line.period != period),
            "total": draft.total,
        }
        async for draft in draft_statements(cluster, config, period, today, gaps)
    ]
    rows.sort(key=lambda row: str(row["customer"]))
    if output_format == "table":
        total = sum((Decimal(str(row["total"])) for row in rows), Decimal("0.00"))
        print_table(rows, _DRAFT_COLUMNS, {"customer": "Total", "total": total})
    else:
        print_records(rows, _DRAFT_COLUMNS, output_format)
    click.echo("Dry run: the month is still open.", err=True)
