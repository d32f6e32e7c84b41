"""Keeps an index up with the topics, and measures how far behind the workers are."""

import asyncio
import time
from typing import NoReturn

from aiokafka import TopicPartition

from access_rater.console.backend.index import Index
from access_rater.support.partitions import read_partition
from rating.errors import ConfigError, OperatingError
from rating.statements import Statement, joined
from topics.client.cluster import Cluster, Offsets
from topics.client.connection import Connection
from topics.deployment.connecting import open_cluster
from topics.formats.results import decode

_PAUSE_SECONDS = 1
_SILENT_SECONDS = 10


class Follower:
    def __init__(self, index: Index) -> None:
        self.index = index
        self.cluster: Cluster | None = None
        self.behind: dict[str, int] = {}  # offsets, by stage
        self.loaded_percent = 0
        self.has_tried = asyncio.Event()
        self._positions: Offsets = {}
        self._last_ends: Offsets = {}
        self._failure: str | None = None
        self._heard_at = time.monotonic()

    @property
    def problem(self) -> str | None:
        silent = time.monotonic() - self._heard_at > _SILENT_SECONDS
        return self._failure or ("Kafka is not answering" if silent else None)

    async def follow(self, connection: Connection, prefix: str) -> NoReturn:
        while True:
            try:
                async with open_cluster(connection, prefix) as self.cluster:
                    while True:
                        await self.measure_lag(self.cluster)
                        await self.catch_up(self.cluster)
                        self._failure, self._heard_at = None, time.monotonic()
                        self.has_tried.set()
                        await asyncio.sleep(_PAUSE_SECONDS)
            except (OperatingError, ConfigError) as error:
                self.cluster, self._failure = None, str(error)
                self.has_tried.set()
            await asyncio.sleep(_PAUSE_SECONDS)

    async def catch_up(self, cluster: Cluster) -> None:
        appliers, positions = self.index.appliers(cluster.topics), self._positions
        ends = await cluster.end_offsets(*appliers)
        unread = {tp: end for tp, end in ends.items() if end > positions.get(tp, 0)}
        async for chunk in cluster.read(unread, positions):
            tp = TopicPartition(chunk.topic, chunk.partition)
            chunk.records = [r for r in chunk.records if r.offset >= positions.get(tp, 0)]
            if chunk.records:
                appliers[chunk.topic](chunk)
                self.index.sql.commit()
            positions[tp], self._heard_at = min(chunk.end, ends[tp]), time.monotonic()
            done = 99 * sum(positions.values()) // sum(ends.values())
            self.loaded_percent = max(self.loaded_percent, done)
        self.loaded_percent = 100

    async def statements(self, customer: str, since: str, until: str) -> list[Statement]:
        """Returns a customer's statements from month `since` through `until`, read from Kafka."""
        found = self.index.sql.execute(
            "SELECT number, partition, first, last FROM statements "
            "WHERE customer = ? AND period BETWEEN ? AND ? AND NOT parts_missing ORDER BY period",
            (customer, since, until),
        )
        return [await self._fetch(*row) for row in found.fetchall()]

    async def _fetch(self, number: str, partition: int, first: int, last: int) -> Statement:
        if self.cluster is None:
            raise OperatingError(self.problem)
        tp = TopicPartition(self.cluster.topics.statements, partition)
        records = read_partition(self.cluster, tp, start=first, end=last + 1)
        parts = [decode(record.value, Statement) async for record in records]
        if not (parts := [part for part in parts if part.number == number]):
            raise OperatingError(f"Kafka no longer holds statement {number}")
        return joined(parts)

    async def measure_lag(self, cluster: Cluster) -> None:
        """Counts what was already waiting at the last look, so work in flight is not lag."""
        stages = cluster.topics.stages
        ends = await cluster.end_offsets(*(topic for s in stages for topic in s.sources))
        positions = await cluster.positions()
        due, self._last_ends = self._last_ends or ends, ends
        left = {tp: max(0, end - positions.get(tp, 0)) for tp, end in due.items()}
        self.behind = {
            stage.name: sum(count for tp, count in left.items() if tp.topic in stage.sources)
            for stage in stages
        }
