"""Closes a month, or shows what closing it would bill."""

from collections import defaultdict
from collections.abc import AsyncIterator, Sequence
from datetime import date, timedelta
from itertools import groupby

from access_rater.accounts.late_charges import plan_late_charges
from access_rater.charges.charging import Charging
from access_rater.charges.gaps import Gaps
from access_rater.closing.sheets import packed_sheets
from access_rater.closing.subscribers import send_subscribers
from rating.calendar import days_of
from rating.config import Config
from rating.cures import Cure
from rating.errors import ConfigError, OperatingError
from rating.notices import Notice, Notify
from rating.review.findings import Finding
from rating.statements import Closing, Manifest, Statement, bill, statement
from rating.totals import Sheet, add
from streams.stages.sheets import SEPARATOR, SHEET, sheet_name
from topics.client.cluster import Cluster
from topics.client.statements import read_manifests
from topics.client.status import outcome_counts, read_statuses
from topics.deployment.runs import Run
from topics.formats.messages import Close, Message, MonthClosed
from topics.formats.ownership import customer_partition
from topics.formats.stored import pack, unpack

_MAX_DAYS_AHEAD = 31


def check_ended(period: str, today: date) -> None:
    if today <= days_of(period).until:
        raise ConfigError(f"{period} has not ended: today is {today} in the company's time zone")


def bill_date_of(period: str, given: date | None, today: date, last: Manifest | None) -> date:
    """Returns the date of the bills. `last` is the manifest of the last close."""
    if given is None:
        return max(today, last.bill_date) if last else today
    if given < (end := days_of(period).until):
        raise ConfigError(
            f"--bill-date {given} is before the end of {period}. Give {end} or later."
        )
    if last and given < last.bill_date:
        raise ConfigError(
            f"--bill-date {given} is before the last bills, which were dated {last.bill_date}. "
            "Give that day or a later one."
        )
    if given > max(today, end) + timedelta(days=_MAX_DAYS_AHEAD):
        raise ConfigError(
            f"--bill-date {given} is over {_MAX_DAYS_AHEAD} days ahead, and no later bill could be "
            "dated before it. Check the date."
        )
    return given


async def last_close(cluster: Cluster, before: str) -> Manifest | None:
    manifests = await read_manifests(cluster)
    return manifests.get(max((period for period in manifests if period < before), default=""))


async def earlier_close(cluster: Cluster, period: str) -> Manifest | None:
    """Returns the month's manifest if it is closed. Refuses a month before the last close."""
    manifests = await read_manifests(cluster)
    if (last := max(manifests, default="")) > period:
        raise ConfigError(
            f"{last} is already closed, so {period} cannot be. "
            "Its late usage and corrections go on the next statement."
        )
    return manifests.get(period)


async def close_month(
    run: Run,
    period: str,
    today: date,
    notify: Notify,
    gaps: Gaps | None = None,
    *,
    accept_gaps: bool = False,
    bill_date: date | None = None,
    findings: Sequence[Finding] = (),
) -> Manifest:
    """Charges the month, has the workers write its statements, and returns its manifest.

    Once the last orders are in Kafka, the workers finish whether or not this goes on.
    `findings` are those of the review that were accepted. They are kept on the manifest.
    """
    cluster, topics = run.cluster, run.cluster.topics
    bill_date = bill_date_of(period, bill_date, today, await last_close(cluster, period))
    charging = await _plan_charges(cluster, run.config, period, notify, gaps)
    if charging.unaccepted and not accept_gaps:
        raise OperatingError(
            f"{period} was not closed, and nothing has changed. Mend what is named above "
            "(a closed month takes a changed company file only through `rerate`), "
            "or give --accept-unbilled to bill all the rest."
        )
    await charging.carry_out(run)
    late = await plan_late_charges(cluster, run.config, period, bill_date)
    await late.carry_out(run)
    await send_subscribers(run, period, notify)
    outcomes = dict(outcome_counts(await read_statuses(cluster)))
    closing = Closing(period, bill_date, run.config.hash, run.id, accounts=late.cutoff)
    orders: list[tuple[str, int, Message]] = []
    for partition in range(cluster.partitions):
        close = Close(closing, outcomes, [] if partition else list(findings))
        orders.append((topics.sums, partition, close))
        orders.append((topics.routed, partition, MonthClosed(period, today)))
    await run.order(orders, closing=period)
    await run.settle()
    return (await read_manifests(cluster))[period]


async def draft_statements(
    cluster: Cluster,
    config: Config,
    period: str,
    bill_date: date,
    notify: Notify,
    gaps: Gaps | None = None,
) -> AsyncIterator[Statement]:
    """Yields the statements that a close would issue."""
    closing = Closing(period, bill_date, config.hash, "dry-run")
    uncharged: defaultdict[int, list[bytes]] = defaultdict(list)
    async for sheet in (await _plan_charges(cluster, config, period, notify, gaps)).differences():
        uncharged[customer_partition(sheet.customer, cluster.partitions)].append(pack(sheet))
    for sheet in (await plan_late_charges(cluster, config, period, bill_date)).differences():
        uncharged[customer_partition(sheet.customer, cluster.partitions)].append(pack(sheet))
    async for partition, sheets in packed_sheets(cluster):
        for packed in uncharged.pop(partition, ()):
            _add_to(sheets, unpack(packed, Sheet))
        for _, keys in groupby(sorted(sheets), key=lambda key: key.partition(SEPARATOR)[0]):
            owned = (unpack(sheets[key], Sheet) for key in keys)
            if lines := [
                x for sheet in owned if sheet.period <= period for x in bill(sheet, period)
            ]:
                yield statement(closing, config.company, lines[0].customer, lines)


def _add_to(sheets: dict[bytes, bytes], more: Sheet) -> None:
    name = more.customer, more.period, more.office
    key = SHEET + sheet_name(*name)
    sheet = unpack(sheets[key], Sheet) if key in sheets else Sheet(*name, [])
    add(sheet, more.sums)
    sheets[key] = pack(sheet)


async def _plan_charges(
    cluster: Cluster, config: Config, period: str, notify: Notify, gaps: Gaps | None
) -> Charging:
    """Plans the monthly charges, and gives notice of what they leave out."""
    gaps = gaps or Gaps()
    charging = Charging(cluster, config, gaps)
    await charging.plan_close(period)
    gaps.report(notify)
    for month, count in charging.still_short.items():
        notice = Notice(
            f"{month} still has {count:,} left out of its monthly charges.",
            cure=Cure("rerate", period=month),
            cure_effect="names them, and bills those that are mended.",
        )
        notify(notice)
    return charging
