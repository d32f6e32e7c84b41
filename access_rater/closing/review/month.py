"""Runs every check on one month. It changes nothing."""

import asyncio
from collections.abc import Iterator, Sequence
from contextlib import closing
from datetime import date

from access_rater.closing.month import bill_date_of, last_close
from access_rater.closing.review.stale import months_in_doubt, stale_prices
from access_rater.closing.review.suspense import suspense
from access_rater.corrections.difference import Difference
from access_rater.corrections.rerating import Scope, add_monthly_charges, changed_events
from access_rater.history.index.items import find_open_items
from access_rater.history.index.ledgers import sheets_of, unbilled_sheets
from access_rater.history.line_tables import read_history
from access_rater.history.suspense import read_causes
from access_rater.sources import source_named
from access_rater.support.scratch import scratch_folder
from access_rater.support.sorting import Sorter
from rating.calendar import period_after, period_of, periods
from rating.config import Config
from rating.end_user.history import TYPES, History
from rating.end_user.minutes import carriers_with_minimums, minutes_billed
from rating.end_user.month import month_charges
from rating.monthly import monthly_charges
from rating.outcomes import Rated
from rating.review import lines, traffic, unbilled
from rating.review.caps import over_cap
from rating.review.configuration import configuration
from rating.review.findings import Finding, OpenFinding, in_order
from rating.review.missing_days import missing_days
from rating.review.same_call import ROW_ORDER, ROW_WIDTH, row_of, same_call
from rating.review.stimulation import access_stimulation
from rating.review.usage import MonthUsage
from rating.totals import Sheet, total_line
from rating.wording import counted
from topics.client.cluster import Cluster


async def review_month(
    cluster: Cluster, config: Config, period: str, today: date, bill_date: date | None = None
) -> list[OpenFinding]:
    """Returns the findings on what the workers have rated so far."""
    company, last = config.company, await last_close(cluster, period)
    bill_date = bill_date_of(period, bill_date, today, last)
    last_closed = last.period if last else ""
    history, _ = await read_history(cluster, {})
    # The checks compare a month with the three before it, and with the same month a year ago.
    compared = [period_after(period, -back) for back in (0, 1, 2, 3, 12)]
    sheets = await sheets_of(cluster, None if carriers_with_minimums(history) else compared)
    sheets = [sheet for sheet in sheets if sheet.period <= period]
    due = [unbilled.unbilled_part(s) for s in await unbilled_sheets(cluster) if s.period <= period]
    months = unbilled.by_month(due)
    skipped = list(unbilled.skipped_usage(months, last_closed, period))

    first = min((month for month in months if month > last_closed), default=period)
    unclosed = list(periods(first, period_after(period, -1))) if skipped else []
    scope = Scope(period, earlier=await months_in_doubt(cluster, config, unclosed))
    usage, difference, twins = await _read_usage(cluster, config, scope)
    items = (
        item
        async for _, item in find_open_items(cluster)
        if item.reason == "future_dated"
        or item.at is None
        or period_of(item.at.astimezone(company.timezone)) <= period
    )
    return in_order(
        [
            *configuration(config, period, today),
            *await stale_prices(cluster, difference, company),
            *missing_days(usage, period, company, _usage_sources(config), today),
            *suspense(await read_causes(items, config.measurement), usage, period),
            *skipped,
            *await asyncio.to_thread(list, _of_lines(history, sheets, last_closed, period, config)),
            *unbilled.unpriced_minutes(due, usage, period, company),
            *traffic.missing_queries(usage, period, config),
            *twins,
            *over_cap(due, config),
            *unbilled.old_usage(months, bill_date),
            *traffic.factors(usage, period, config),
            *traffic.volume(sheets, usage, period, today),
            *access_stimulation(sheets, period, company),
        ]
    )


def verdict(findings: Sequence[Finding], period: str) -> str:
    if not findings:
        return f"{period} is fit to bill: the review found nothing."
    checks = ", ".join(dict.fromkeys(finding.check for finding in findings))
    return f"The review of {period} has {counted(len(findings), 'finding')}: {checks}."


async def _read_usage(
    cluster: Cluster, config: Config, scope: Scope
) -> tuple[MonthUsage, Difference, list[OpenFinding]]:
    """One pass over the rated records serves every check that needs them."""
    usage, difference = MonthUsage(), Difference()
    with (
        scratch_folder("access-rater-") as folder,
        closing(Sorter(folder / "calls", ROW_WIDTH, ROW_ORDER)) as calls,
    ):

        def see(record: Rated) -> None:
            if record.period == scope.period and record.type not in TYPES:
                usage.add(record)
                if row := row_of(record):
                    calls.add(row)

        async for _ in changed_events(cluster, config, scope, difference, "Reviewing", see):
            pass
        twins = list(same_call(calls.rows(), scope.period))
    await add_monthly_charges(cluster, config, scope, difference)
    return usage, difference, twins


def _of_lines(
    history: History, sheets: list[Sheet], last_closed: str, period: str, config: Config
) -> Iterator[OpenFinding]:
    minutes = minutes_billed(total_line(sheet, line) for sheet in sheets for line in sheet.sums)
    first_month = config.end_user.first_month
    if months := lines.skipped_line_months(history, last_closed, period, config):
        charges = month_charges(history, months[-1], config, minutes)
        yield from lines.skipped_lines(
            months, charges, period, dropped=not (last_closed or first_month)
        )
    if period >= (first_month or ""):
        found = monthly_charges(history, period, config, minutes, None)
        yield from lines.uncharged_lines(history, found, period, config)


def _usage_sources(config: Config) -> list[str]:
    """The sources that give their records an office. A sheet of lines does not come daily."""
    sources = (source_named(config, name) for name in config.sources)
    return [s.name for s in sources if s and s.defaults.get("type") not in TYPES]
