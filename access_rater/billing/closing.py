"""Closes a month, or shows what closing it would bill."""

from collections.abc import AsyncIterator
from datetime import date
from itertools import groupby

from rating.calendar import days_of
from rating.config import Config
from rating.errors import ConfigError
from rating.statements import Closing, Manifest, Statement, bill, statement
from rating.totals import Sheet
from streams.stages.sheets import SEPARATOR, SHEET
from topics.cluster import Cluster
from topics.messages import Close, Message, MonthClosed
from topics.runs import Run
from topics.statements import read_manifests
from topics.status import outcome_counts, read_statuses
from topics.stored import unpack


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


async def close_month(run: Run, period: str, today: date) -> Manifest:
    """Once the orders are in Kafka, the workers finish the close whether or not this goes on."""
    cluster, topics = run.cluster, run.cluster.topics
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
    cluster: Cluster, config: Config, period: str, today: date
) -> AsyncIterator[Statement]:
    """From a copy of the total stage's table, one partition at a time."""
    closing = Closing(period, today, config.hash, "dry-run")
    for tp, end in sorted((await cluster.end_offsets(cluster.topics.total.changelog)).items()):
        sheets = {
            record.key: record.value
            async for chunk in cluster.read({tp: end})
            for record in chunk.records
            if record.key.startswith(SHEET)
        }
        for _, keys in groupby(sorted(sheets), key=lambda key: key.partition(SEPARATOR)[0]):
            owned = (unpack(sheets[key], Sheet) for key in keys)
            if lines := [
                x for sheet in owned if sheet.period <= period for x in bill(sheet, period)
            ]:
                yield statement(closing, config.company, lines[0].customer, lines)
