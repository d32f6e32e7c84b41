"""Sums up open suspense items, by reason and by cause."""

from collections.abc import AsyncIterable, AsyncIterator
from datetime import datetime, timedelta

from msgspec import Struct

from access_rater.history.remedies import remedy_for
from access_rater.history.study import read_days
from rating.config import Config
from rating.inputs import Origin, Reading, Received
from rating.measuring import Measurement
from rating.outcomes import Suspended
from rating.review.causes import Cause, Causes, average_prices
from rating.review.findings import cents, whole_minutes
from topics.client.cluster import Cluster
from topics.client.configurations import unpack_config
from topics.formats.decoding import read

EXAMPLES = 3


class Example(Struct):
    id: str | None
    message: str
    origin: str


class CauseTotal(Struct):
    cause: str
    count: int
    minutes: int | None  # of the calls that can be timed
    estimate: str | None  # dollars, at the average prices of what has been rated
    example: Example


class Reason(Struct):
    reason: str
    count: int
    oldest: datetime
    age_seconds: int
    remedy: str
    examples: list[Example]
    causes: list[CauseTotal] = []


async def by_reason(items: AsyncIterable[tuple[int, Suspended]], now: datetime) -> list[Reason]:
    """Returns the items' count and examples for each reason, the commonest first."""
    reasons: dict[str, Reason] = {}
    async for _, item in items:
        if (group := reasons.get(item.reason)) is None:
            group = Reason(item.reason, 0, item.suspended_at, 0, remedy_for(item.reason), [])
            reasons[item.reason] = group
        group.count += 1
        group.oldest = min(group.oldest, item.suspended_at)
        if len(group.examples) < EXAMPLES:
            group.examples.append(_example(item))
    for group in reasons.values():
        group.age_seconds = max(0, (now - group.oldest) // timedelta(seconds=1))
    return sorted(reasons.values(), key=lambda group: (-group.count, group.reason))


async def by_reason_and_cause(
    cluster: Cluster,
    items: AsyncIterable[tuple[int, Suspended]],
    config: Config | None,
    now: datetime,
) -> list[Reason]:
    """Returns `by_reason`, with each reason's causes. Calls are timed only with a `config`."""
    causes = Causes(config.measurement if config else None)

    async def noted() -> AsyncIterator[tuple[int, Suspended]]:
        async for partition, item in items:
            causes.add(item, _reading(item))
            yield partition, item

    reasons = {group.reason: group for group in await by_reason(noted(), now)}
    prices = average_prices(await read_days(cluster, None))
    for cause in causes.commonest_first():
        worth = cause.estimate(*prices)
        reasons[cause.reason].causes.append(
            CauseTotal(
                cause.text,
                cause.count,
                whole_minutes(cause.duration_ms) if cause.duration_ms else None,
                None if worth is None else cents(worth),
                _example(cause.example),
            )
        )
    for group in reasons.values():
        group.remedy = remedy_for(group.reason, (cause.example.message for cause in group.causes))
    return list(reasons.values())


async def read_causes(items: AsyncIterable[Suspended], rules: Measurement) -> list[Cause]:
    causes = Causes(rules)
    async for item in items:
        causes.add(item, _reading(item))
    return causes.commonest_first()


def _reading(item: Suspended) -> Reading | None:
    if item.size is not None or item.from_reader or item.reason == "malformed":
        return None
    return read(Received(item.type or "", item.raw_base64, item.origin))


def _example(item: Suspended) -> Example:
    return Example(item.id, item.message, place_of(item.origin))


def place_of(origin: Origin) -> str:
    if origin.file is not None:
        return origin.file if origin.line is None else f"{origin.file}:{origin.line}"
    return f"{origin.topic}[{origin.partition}]@{origin.offset}" if origin.topic else ""


def age_text(seconds: int) -> str:
    units = (("d", 86_400), ("h", 3600), ("min", 60))
    return next((f"{seconds // n} {unit}" for unit, n in units if seconds >= n), f"{seconds} s")


async def stored_config(cluster: Cluster) -> Config | None:
    """Returns the configuration that was last put into use, if any was."""
    last = None
    async for record in cluster.records(cluster.topics.configurations):
        last = record.value
    return unpack_config(last) if last else None
