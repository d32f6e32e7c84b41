import asyncio
import sys
from collections import Counter
from collections.abc import Collection, Sequence
from datetime import date, datetime
from pathlib import Path
from typing import BinaryIO

import click

from access_rater.actions import month
from access_rater.actions.context import Context
from access_rater.charges.gaps import Gaps
from access_rater.cli.findings import print_findings
from access_rater.cli.notices import print_notice
from access_rater.cli.options.common import PERIOD, config_option, dry_run_option, kafka_options
from access_rater.cli.options.corrections import note_option
from access_rater.cli.options.review import accept_option, refuse_unaccepted
from access_rater.cli.output import format_option, print_records, print_table
from access_rater.closing.drafts import COLUMNS, summed
from access_rater.closing.month import check_ended
from access_rater.closing.review.month import verdict
from access_rater.history.summary import equation, suspense_reasons
from access_rater.sources.configuration import load
from rating.errors import OperatingError
from rating.review.findings import Finding, OpenFinding
from topics.client.connection import Connection
from topics.client.status import outcome_counts, read_statuses
from topics.deployment.connecting import open_cluster

_MANIFEST_COLUMNS = ("period", "bill_date", "statements", "lines", "total", "run")


@click.command()
@config_option
@click.option("--period", required=True, type=PERIOD, help="The month to close.")
@click.option(
    "--bill-date",
    type=click.DateTime(["%Y-%m-%d"]),
    metavar="DAY",
    callback=lambda ctx, param, value: value and value.date(),
    help="The bills' date, if not today. Not before the month's end, or the last bills.",
)
@click.option("--strict", is_flag=True, help="Close nothing, and exit 1, if there is a finding.")
@accept_option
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
@note_option
@dry_run_option
@format_option
@kafka_options
def command(
    config_path: Path,
    period: str,
    bill_date: date | None,
    strict: bool,
    accepted: tuple[str, ...],
    accept_unbilled: bool,
    unbilled: BinaryIO | None,
    note: str | None,
    dry_run: bool,
    output_format: str,
    connection: Connection,
    prefix: str,
) -> None:
    """Close a month: charge its lines, and write its statements.

    First shows what `review` finds. On a terminal it then asks; in a script it goes on. Takes in
    everything that Kafka has accepted so far. Safe to run again.

    access-rater close --config carrier.toml --period 2026-10 --bill-date 2026-11-02
    """
    config, gaps = load(config_path), Gaps(unbilled)
    if not dry_run:
        check_ended(period, datetime.now(config.company.timezone).date())

    async def review() -> list[OpenFinding]:
        async with open_cluster(connection, prefix) as cluster:
            context = Context(cluster, config, print_notice)
            return await month.review_for_close(context, period, bill_date)

    async def close(context: Context) -> None:
        manifest, is_new = await month.close(
            context, period, bill_date, gaps, accept_unbilled=accept_unbilled, findings=findings
        )
        if not is_new:
            click.echo(month.already_closed(period), err=True)
        print_records([manifest], _MANIFEST_COLUMNS, output_format)

    async def close_or_preview() -> Counter[str]:
        async with open_cluster(connection, prefix) as cluster:
            context = Context(cluster, config, print_notice, note)
            if dry_run:
                _preview(
                    await month.draft_close(context, period, bill_date, gaps), period, output_format
                )
            else:
                await close(context)
            return outcome_counts(await read_statuses(cluster))

    if findings := asyncio.run(review()):
        print_findings(findings, err=True)
        click.echo(verdict(findings, period), err=True)
        if strict:
            refuse_unaccepted(findings, accepted, f"{period} was not closed.")
        if not dry_run:
            _confirm(findings, accepted, period)
    counts = asyncio.run(close_or_preview())
    click.echo(equation(counts), err=True)
    if reasons := suspense_reasons(counts):
        click.echo(f"Still in suspense, and not billed: {reasons}", err=True)


def _confirm(findings: Sequence[Finding], accepted: Collection[str], period: str) -> None:
    at_terminal = sys.stdin is not None and sys.stdin.isatty() and sys.stderr.isatty()
    if not at_terminal or all(finding.check in accepted for finding in findings):
        click.echo("warning: going on. The findings are kept with the close.", err=True)
    elif not click.confirm(f"Accept these findings, and close {period}?", err=True):
        raise OperatingError(f"{period} was not closed, and nothing has changed.")


def _preview(draft: month.Draft | None, period: str, output_format: str) -> None:
    if draft is None:
        click.echo(f"{period} is already closed, so closing it would bill nothing.", err=True)
        return
    if output_format == "table":
        print_table(draft.in_brief, COLUMNS, summed("Total", draft.in_brief))
    else:
        print_records([*draft.carriers, *draft.subscribers], COLUMNS, output_format)
    click.echo("Dry run: the month is still open.", err=True)
