"""Closes a month, or shows what closing it would bill."""

from collections import defaultdict
from collections.abc import AsyncIterator
from datetime import date
from itertools import groupby

import click

from access_rater.billing.charging import Charging
from access_rater.billing.gaps import Gaps
from rating.calendar import days_of
from rating.config import Config
from rating.errors import ConfigError, OperatingError
from rating.statements import Closing, Manifest, Statement, bill, statement
from rating.totals import Sheet, add
from streams.stages.sheets import SEPARATOR, SHEET, sheet_name
from topics.cluster import Cluster
from topics.messages import Close, Message, MonthClosed
from topics.ownership import customer_partition
from topics.runs import Run
from topics.statements import read_manifests
from topics.status import outcome_counts, read_statuses
from topics.stored import pack, unpack


def check_ended(period: str, today: date) -> None:
    if today <= days_of(period).until:
        raise ConfigError(f"{period} has not ended: today is {today} in the company's time zone")


async def earlier_close(cluster: Cluster, period: str) -> Manifest | None:
    """The month's manifest, if it is the last one closed. Months close in order."""
    manifests = await read_manifests(cluster)
    if (last := max(manifests, default="")) > period:
        raise ConfigError(
            f"{last} is already closed, so {period} cannot be. "
            "Its late usage and corrections go on the next statement."
        )
    return manifests.get(period)


async def close_month(
    run: Run, period: str, today: date, gaps: Gaps | None = None, *, accept_gaps: bool = False
) -> Manifest:
    """Once the last orders are in Kafka, the workers finish whether or not this goes on."""
    cluster, topics = run.cluster, run.cluster.topics
    charging = await _plan_charges(cluster, run.config, period, gaps)
    if charging.unaccepted and not accept_gaps:
        raise OperatingError(
            f"{period} was not closed, and nothing has changed. Mend what is named above "
            "(a closed month takes a changed company file only through `rerate`), "
            "or give --accept-unbilled to bill all the rest."
        )
    await charging.carry_out(run)
    outcomes = dict(outcome_counts(await read_statuses(cluster)))
    close = Close(Closing(period, today, run.config.hash, run.id), outcomes)
    orders: list[tuple[str, int, Message]] = []
    for partition in range(cluster.partitions):
        orders.append((topics.sums, partition, close))
        orders.append((topics.routed, partition, MonthClosed(period, today)))
    await run.order(orders, closing=period)
    await run.settle()
    return (await read_manifests(cluster))[period]


async def draft_statements(
    cluster: Cluster, config: Config, period: str, today: date, gaps: Gaps | None = None
) -> AsyncIterator[Statement]:
    """From a copy of the total stage's table, one partition at a time."""
    closing = Closing(period, today, config.hash, "dry-run")
    uncharged: defaultdict[int, list[bytes]] = defaultdict(list)
    async for sheet in (await _plan_charges(cluster, config, period, gaps)).differences():
        uncharged[customer_partition(sheet.customer, cluster.partitions)].append(pack(sheet))
    for tp, end in sorted((await cluster.end_offsets(cluster.topics.total.changelog)).items()):
        sheets = {
            record.key: record.value
            async for chunk in cluster.read({tp: end})
            for record in chunk.records
            if record.key.startswith(SHEET)
        }
        for packed in uncharged.pop(tp.partition, ()):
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
    cluster: Cluster, config: Config, period: str, gaps: Gaps | None
) -> Charging:
    """Also says what the charges leave out."""
    gaps = gaps or Gaps()
    charging = Charging(cluster, config, gaps)
    await charging.plan_close(period)
    gaps.report()
    for month, count in charging.still_short.items():
        click.echo(
            f"{month} still has {count:,} left out of its monthly charges. "
            f"`rerate --period {month}` names them, and bills those that are mended.",
            err=True,
        )
    return charging
