"""Has a topic that was made again go on from the offsets of the one that it replaces.

Positions, origins and closes all name offsets, so none may be used twice. The old ones are used up
by a transaction that is then aborted, which no reader sees.
"""

from collections import defaultdict

from aiokafka import TopicPartition
from aiokafka.admin import RecordsToDelete

from access_rater.hosting.repair.context import RepairContext
from access_rater.hosting.repair.shortfall import shortfall
from access_rater.support.progress import progress
from streams.stages.route import Route
from streams.step import Step
from topics.client.close_spans import read_close_spans
from topics.client.cluster import Cluster, Offsets
from topics.client.record_batches import Outgoing
from topics.client.sending import new_producer, send_all, send_once, stop_producer
from topics.deployment.losses import accept_losses
from topics.names import Stage

_FILLERS_PER_TRANSACTION = 500_000


async def continue_input(context: RepairContext, topic: str) -> None:
    """Moves an input topic's records past the offsets that were read.

    Senders may go on writing meanwhile.
    """
    cluster = context.cluster
    read_to = await context.read_to(cluster.topics.route)
    used = {tp: at for tp, at in read_to.items() if tp.topic == topic and at}
    await _use_up(cluster, used)
    await cluster.decided_offsets(topic)
    async for chunk in context.read(used):
        copies: list[Outgoing] = [(r.key, r.value, list(r.headers)) for r in chunk.records]
        if copies:
            await send_once(cluster.connection, {(topic, chunk.partition): copies})
    await _delete_before(cluster, used)


async def continue_rated(context: RepairContext, topic: str) -> None:
    used: Offsets = {}
    for span in (await read_close_spans(context.cluster)).values():
        for partition, offset in enumerate(span.ended or span.began):
            tp = TopicPartition(topic, partition)
            used[tp] = max(used.get(tp, 0), offset)
    await _use_up(context.cluster, used)


async def reroute(context: RepairContext, topic: str) -> None:
    cluster, topics = context.cluster, context.cluster.topics
    await _continue_source(context, topics.rate)
    read_to = await context.read_to(topics.route)
    routed = {tp: bytearray(end // 8 + 1) for tp, end in read_to.items()}  # a bit for each input
    async for tp, offset in context.routed():
        if offset < read_to.get(tp, 0):
            routed[tp][offset // 8] |= 1 << offset % 8
    route = Route(topics)
    async for chunk in context.read(read_to):
        bits = routed[TopicPartition(chunk.topic, chunk.partition)]
        chunk.records = [r for r in chunk.records if not bits[r.offset // 8] >> r.offset % 8 & 1]
        if chunk.records:
            step = Step(None, chunk.partition, cluster.partitions)  # type: ignore[arg-type]
            route.process([chunk], step)
            await send_once(cluster.connection, step.sends)


async def resum(context: RepairContext, topic: str) -> None:
    await _continue_source(context, context.cluster.topics.total)
    sends: defaultdict[tuple[str, int], list[Outgoing]] = defaultdict(list)
    for partition, packed in await shortfall(context):
        sends[topic, partition].append((None, packed))
    await send_once(context.cluster.connection, sends)


async def _continue_source(context: RepairContext, stage: Stage) -> None:
    """Has a stage's source go on from the stage's position.

    What lies before that is dropped, since the stage may have read it.
    """
    cluster, read_to = context.cluster, await context.read_to(stage)
    await _use_up(cluster, read_to)
    await _delete_before(cluster, read_to)
    await accept_losses(cluster, await cluster.start_offsets(*stage.sources))


async def _use_up(cluster: Cluster, used: Offsets) -> None:
    """Moves each partition's end up to its offset in `used`, by aborted transactions."""
    ends = await cluster.end_offsets(*{tp.topic for tp in used})
    short = {tp: offset - ends[tp] for tp, offset in used.items() if offset > ends[tp]}
    producer = new_producer(cluster.connection, f"{cluster.topics.prefix}repair")
    try:
        await producer.start()
        with progress("Using up old offsets", sum(short.values()), "offsets") as bar:
            for tp, count in short.items():
                for done in range(0, count, _FILLERS_PER_TRANSACTION):
                    fillers = min(_FILLERS_PER_TRANSACTION, count - done)
                    await producer.begin_transaction()
                    await send_all(producer, {tp: [(None, None)] * fillers})
                    await producer.abort_transaction()
                    bar.advance(fillers)
    finally:
        await stop_producer(producer)


async def _delete_before(cluster: Cluster, offsets: Offsets) -> None:
    if doomed := {tp: RecordsToDelete(before_offset=at) for tp, at in offsets.items() if at}:
        await cluster.admin.delete_records(doomed)
