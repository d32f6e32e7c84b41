"""Finds, in the workers' folders, state that provably holds a lost changelog's last commit."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from aiokafka import TopicPartition

from access_rater.hosting.repair.context import RepairContext
from access_rater.hosting.repair.derived import total_lines
from access_rater.support.partitions import read_partition
from rating.errors import ConfigError
from rating.totals import TotalLine
from streams.data_dir import SET_ASIDE, TABLES
from streams.rocks import Rocks
from streams.stages.sheets import SHEET
from streams.state import State
from topics.client.status import STATUS, RateStatus
from topics.deployment.faults import START_OVER
from topics.deployment.positions import Position, published_to, read_positions
from topics.formats.messages import Sums, SumsByKind, read_for_total
from topics.formats.results import decode
from topics.formats.stored import unpack
from topics.names import Stage


@contextmanager
def open_state(table: Path, partition: int) -> Iterator[State]:
    with closing(Rocks(table)) as rocks:
        yield State(rocks, partition)


async def find_tables(context: RepairContext, stage: Stage) -> None:
    """Finds a local table for each partition that the changelog lacks, or refuses."""
    cluster, lacking = context.cluster, []
    starts = await cluster.start_offsets(stage.changelog)
    left = {} if stage.changelog in context.remade else await read_positions(cluster, stage)
    for partition in range(cluster.partitions):
        tp = TopicPartition(stage.changelog, partition)
        whole = partition in left and starts[tp] <= cluster.deployment.trim(tp).start
        if whole and await _is_last(context, stage, partition, left[partition]):
            continue
        for table in _tables(context, stage):
            with open_state(table, partition) as state:
                if (
                    (position := state.position)
                    and await _is_last(context, stage, partition, position)
                    and await _agrees(context, stage, partition, state)
                ):
                    context.tables[tp] = table
                    break
        else:
            if await _is_last(context, stage, partition, Position("", {})):
                context.tables[tp] = None
            else:
                lacking.append(str(partition))
    if lacking:
        raise ConfigError(
            f"{stage.changelog} cannot be rebuilt, and nothing has been changed: no --data-dir has "
            f"the latest state of partition {', '.join(lacking)}. Give the --data-dir of every "
            f"worker, copied from its machine if need be. If they are gone: {START_OVER}"
        )


def _tables(context: RepairContext, stage: Stage) -> list[Path]:
    folder = context.cluster.topics.prefix.strip(".")
    return [
        table
        for name in (TABLES, SET_ASIDE)
        for data_dir in context.data_dirs
        for table in sorted((data_dir / folder).glob(f"process-*/{name}/{stage.name}"))
    ]


async def _is_last(
    context: RepairContext, stage: Stage, partition: int, position: Position
) -> bool:
    """Returns whether going on from `position` would repeat no result, and skip no record."""
    cluster, topics = context.cluster, context.cluster.topics
    source = TopicPartition(*stage.sources, partition)
    at = position.offsets.get(source.topic, 0)
    if await published_to(cluster, stage, partition) > at:
        return False
    if at and (await cluster.positions()).get(source) == at:
        return True
    # Kafka has forgotten the group's offsets, so the topics alone must show it.
    results = {topics.rated, topics.skipped, topics.suspense, topics.totals, source.topic}
    if results & context.damaged:
        return False
    start = (await cluster.start_offsets(source.topic))[source]
    end = (await cluster.stable_offsets(source.topic))[source]
    if not start <= at <= end:
        return False
    if stage == topics.total:  # statements have no stamp, so a close may have been carried out
        async for record in read_partition(cluster, source, start=at, end=end):
            if not isinstance(read_for_total(record.value), Sums | SumsByKind):
                return False
    return True


async def _agrees(context: RepairContext, stage: Stage, partition: int, state: State) -> bool:
    """Returns whether the state's figures are those that were published.

    The offset alone is no proof, since another deployment's state can be at the same one.
    """
    topics = context.cluster.topics
    if (witness := topics.status if stage == topics.rate else topics.totals) in context.damaged:
        return True
    published = await context.table(witness, partition)
    if stage == topics.rate:
        counts = [
            s and unpack(s, RateStatus).counts for s in (state.get(STATUS), published.get(STATUS))
        ]
        return counts[0] == counts[1]
    held = total_lines(value for _, value in state.scan(SHEET))
    lines = (decode(value, TotalLine) for value in published.values())
    return {x.name: x.exact_quantity for x in held} == {x.name: x.exact_quantity for x in lines}
