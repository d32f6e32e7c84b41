"""Publishes again the topics that only repeat what a stage's state, or the outcomes, hold."""

from collections.abc import Iterable, Iterator

from access_rater.hosting.repair.context import Outcome, RepairContext
from rating.activity import Day
from rating.totals import Sheet, TotalLine, total_line
from streams.stages.closing import REPORTS, manifest_of
from streams.stages.sheets import SHEET
from streams.stages.total import DAY
from topics.client.record_batches import Outgoing
from topics.client.sending import send_once
from topics.client.statements import read_manifests
from topics.client.status import STATUS
from topics.formats.messages import PartitionClosed
from topics.formats.results import day_key, decode, encode, encode_day, origin_key, total_key
from topics.formats.stored import pack, unpack


def total_lines(sheets: Iterable[bytes]) -> Iterator[TotalLine]:
    for sheet in (unpack(value, Sheet) for value in sheets):
        yield from (total_line(sheet, line) for line in sheet.sums)


async def totals(context: RepairContext, topic: str) -> None:
    for partition in range(context.cluster.partitions):
        sheets = await context.table(context.cluster.topics.total.changelog, partition, SHEET)
        lines = total_lines(sheets.values())
        await _publish(context, topic, partition, ((total_key(x), encode(x)) for x in lines))


async def days(context: RepairContext, topic: str) -> None:
    for partition in range(context.cluster.partitions):
        stored = await context.table(context.cluster.topics.total.changelog, partition, DAY)
        found = (unpack(value, Day) for value in stored.values())
        await _publish(
            context, topic, partition, ((day_key(day), encode_day(day)) for day in found)
        )


async def manifests(context: RepairContext, topic: str) -> None:
    left = await read_manifests(context.cluster)
    stored = await context.table(context.cluster.topics.total.changelog, 0, REPORTS)
    closes = (unpack(stored[key], list[PartitionClosed]) for key in sorted(stored))
    whole = (
        manifest_of(reports) for reports in closes if len(reports) == context.cluster.partitions
    )
    lost = ((m.period.encode(), encode(m)) for m in whole if m.period not in left)
    await _publish(context, topic, 0, lost)


async def status(context: RepairContext, topic: str) -> None:
    ends = await context.cluster.stable_offsets(context.cluster.topics.rate.changelog)
    for tp, record in (await context.cluster.last(ends, lambda r: r.key == STATUS)).items():
        await _publish(context, topic, tp.partition, [(STATUS, record.value)])


async def resolved(context: RepairContext, topic: str) -> None:
    """Publishes each retried input's latest attempt.

    It goes to the partition of that attempt's outcome, where any later attempt will follow it.
    """
    topics = context.cluster.topics
    latest: dict[bytes, tuple[int, int]] = {}
    ends = await context.cluster.stable_offsets(topics.rated, topics.skipped, topics.suspense)
    async for chunk in context.read(ends):
        for outcome in (decode(record.value, Outcome) for record in chunk.records):
            if outcome.attempt > 1:
                key, found = origin_key(outcome.origin), (outcome.attempt, chunk.partition)
                latest[key] = max(latest.get(key, found), found)
    for partition in range(context.cluster.partitions):
        own = ((key, pack(attempt)) for key, (attempt, at) in latest.items() if at == partition)
        await _publish(context, topic, partition, own)


async def _publish(
    context: RepairContext, topic: str, partition: int, records: Iterable[Outgoing]
) -> None:
    await send_once(context.cluster.connection, {(topic, partition): list(records)})
