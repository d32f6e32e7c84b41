"""Plans the events that bring a source's lines into step with its sheet, and publishes them."""

import asyncio
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta
from functools import partial

import msgspec

from access_rater.intake.publishing import open_publisher
from access_rater.intake.subscribers.known_lines import read_known_lines, read_origins
from access_rater.sources.reading import batched
from access_rater.support.progress import progress
from rating.calendar import period_of
from rating.config import Config
from rating.end_user.days import Month
from rating.end_user.history import History
from rating.errors import ConfigError
from rating.inputs import Origin, Received
from rating.subscribers.comparison import Comparison, compare
from rating.subscribers.sheet import Sheet
from topics.client.cluster import Cluster
from topics.client.statements import read_manifests
from topics.client.status import read_statuses
from topics.deployment.opening import establish, examine
from topics.deployment.releases import check_none_older

_encode = msgspec.json.Encoder().encode


@dataclass(frozen=True, slots=True)
class SyncPlan:
    source: str
    day: date
    comparison: Comparison
    closed_through: str | None = None  # the last closed month, if the day falls in one
    unrated: int = 0  # earlier line events that no worker has rated yet


async def if_deployed(cluster: Cluster) -> Cluster | None:
    """Returns the cluster if it has a deployment. A dry run must not make one."""
    findings = await examine(cluster)
    if findings.deployment is None and not cluster.widths[cluster.topics.routed]:
        return None
    await establish(cluster)
    return cluster


async def plan_sync(
    cluster: Cluster | None, config: Config, sheet: Sheet, day: date, *, take_over: bool = False
) -> SyncPlan:
    """Returns what a sync would publish. It changes nothing, and needs no worker.

    `cluster` is None before its topics are made.
    """
    zone = config.company.timezone
    if Month(period_of(day), zone).start_of(day) > datetime.now(UTC) + timedelta(days=1):
        raise ConfigError(
            f"{day} is over a day away, too far for the workers. Sync on that day or later."
        )
    if cluster is None:
        return SyncPlan(sheet.source, day, compare(sheet, History(), day, zone))
    known, origins = await read_known_lines(cluster, config), await read_origins(cluster)
    comparing = partial(compare, origins=origins, used_ids=known.used_ids, take_over=take_over)
    with progress("Comparing"):
        found = await asyncio.to_thread(comparing, sheet, known.history, day, zone)
    if found.changes or found.marks:
        await _check_day(cluster, sheet.source, day, found.last_synced, config)
    closed = max(await read_manifests(cluster), default="")
    closed_through = closed if period_of(day) <= closed else None
    return SyncPlan(sheet.source, day, found, closed_through, known.unrated)


async def carry_out(cluster: Cluster, plan: SyncPlan, file: str, *, confirmed: bool) -> None:
    """Publishes the plan's events. If it is cut short, the next sync sends what is missing."""
    found = plan.comparison
    if found.is_drastic and not confirmed:
        raise ConfigError(
            f"{file} would disconnect {found.disconnects:,} of the {found.in_service:,} lines of "
            f"source {plan.source}, so nothing was published. --dry-run lists them. "
            "If the sheet is whole, add --yes."
        )
    if total := len(found.changes) + len(found.marks):
        await check_none_older(cluster)
        async with open_publisher(cluster) as publisher:
            with progress("Publishing", total) as bar:
                for records in batched(_records(plan, file)):
                    await publisher.send(records)
                    bar.advance(len(records))


def _records(plan: SyncPlan, file: str) -> Iterator[Received]:
    """Yields the changes, and then the marks of the lines that are taken over.

    The marks go last, since a file's unmarked lines are known by being mostly in the sheet.
    """
    for change in (*plan.comparison.changes, *plan.comparison.marks):
        origin = Origin(file=file, line=change.row, source=plan.source)
        yield Received("line", _encode(change.event), origin)


async def _check_day(
    cluster: Cluster, source: str, day: date, last: date | None, config: Config
) -> None:
    if last and day < last:
        raise ConfigError(
            f"source {source} has been synced as of {last}, which is after {day}, so nothing was "
            f"published. Sync as of {last} or later. To correct an earlier day, first void the "
            "later sync (`access-rater manual subscribers#correcting-a-sync`)."
        )
    floor = max((status.floor for status in await read_statuses(cluster)), default="")
    start = Month(period_of(day), config.company.timezone).start_of(day)
    if min(period_of(day), period_of(start)) <= floor:
        raise ConfigError(
            f"the events of {floor} and before can no longer be changed (company.remember_months). "
            "Give a later --as-of."
        )
