"""What a repair has found to be damaged, and the ways in which its steps read Kafka."""

from collections.abc import AsyncIterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from aiokafka import TopicPartition
from msgspec import Struct

from access_rater.support.progress import progress
from rating.inputs import Origin, Received
from topics.client.cluster import Cluster, Offsets
from topics.client.fetching import Chunk
from topics.deployment.positions import read_positions
from topics.formats.messages import Events, read_for_rate
from topics.formats.results import decode
from topics.names import Stage


class Outcome(Struct, gc=False):
    origin: Origin
    attempt: int


@dataclass
class RepairContext:
    cluster: Cluster
    damaged: set[str]
    remade: set[str]  # of those, the ones that are missing or have another id
    data_dirs: list[Path]
    # The local table for each changelog partition that needs one; None where it is empty.
    tables: dict[TopicPartition, Path | None] = field(default_factory=dict)

    async def read(self, ends: Offsets, starts: Offsets | None = None) -> AsyncIterator[Chunk]:
        names = ", ".join(sorted({tp.topic for tp in ends}))
        with progress(f"Reading {names}", sum(ends.values()), "records") as bar:
            async for chunk in self.cluster.read(ends, starts):
                yield chunk
                bar.advance(chunk.end - chunk.start)

    async def records(self, *topics: str) -> AsyncIterator[Any]:
        async for chunk in self.read(await self.cluster.stable_offsets(*topics)):
            for record in chunk.records:
                yield record

    async def table(self, topic: str, partition: int, prefix: bytes = b"") -> dict[bytes, bytes]:
        """Returns the current values in one partition of a compacted topic."""
        ends = await self.cluster.stable_offsets(topic)
        values = {
            record.key: record.value
            async for chunk in self.read({tp: ends[tp] for tp in ends if tp.partition == partition})
            for record in chunk.records
            if record.key.startswith(prefix)
        }
        return {key: value for key, value in values.items() if value is not None}

    async def read_to(self, stage: Stage) -> Offsets:
        return {
            TopicPartition(topic, partition): offset
            for partition, position in (await read_positions(self.cluster, stage)).items()
            for topic, offset in position.offsets.items()
        }

    async def unread(self, stage: Stage) -> AsyncIterator[Any]:
        """Yields the records that a stage has yet to read."""
        ends = await self.cluster.stable_offsets(*stage.sources)
        async for chunk in self.read(ends, await self.read_to(stage)):
            for record in chunk.records:
                yield record

    async def outcomes(self) -> AsyncIterator[Outcome]:
        topics = self.cluster.topics
        async for record in self.records(topics.rated, topics.skipped, topics.suspense):
            if (outcome := decode(record.value, Outcome)).origin.topic is not None:
                yield outcome

    async def routed(self) -> AsyncIterator[tuple[TopicPartition, int]]:
        """Yields the place of each input that has an outcome, or is on its way to one."""
        async for outcome in self.outcomes():
            yield _place(outcome.origin)
        async for record in self.unread(self.cluster.topics.rate):
            for received in events_in(record.value):
                yield _place(received.origin)


def events_in(routed: bytes) -> list[Received]:
    message = read_for_rate(routed)
    return message.records if isinstance(message, Events) else []


def _place(origin: Origin) -> tuple[TopicPartition, int]:
    return TopicPartition(origin.topic, origin.partition), origin.offset or 0
