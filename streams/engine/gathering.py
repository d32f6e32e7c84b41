"""One lane's next batch, while it is put together from what Kafka's fetches bring."""

import time
from collections.abc import Callable, Mapping
from typing import Any

from aiokafka import TopicPartition

from topics.client.fetching import Chunk, Limit, take


class Gathering:
    """A batch that has room lingers while more is on its way.

    What it left behind would wait for a whole commit, and a commit costs much the same whatever it
    holds. More is on its way while its partition is known to hold more, as when the transactions of
    the stage before are ending one by one, and while `is_expecting` says so.
    """

    def __init__(
        self,
        offsets: Mapping[TopicPartition, int],
        limit: Limit,
        linger_seconds: float = 0,
        is_expecting: Callable[[float], bool] = lambda waited_seconds: False,
    ) -> None:
        self.offsets = offsets
        self._limit = limit
        self._linger_seconds = linger_seconds
        self._is_expecting = is_expecting
        self._chunks: dict[TopicPartition, Chunk] = {}
        self._first_at = 0.0

    @property
    def look_again_at(self) -> float | None:
        """When it stops waiting for open transactions, by the monotonic clock."""
        return self._first_at + self._linger_seconds if self._chunks else None

    def take_from(self, consumer: Any) -> list[Chunk]:
        """The batch, once it is ready."""
        now = time.monotonic()
        if not self._chunks:
            self._first_at = now
        for tp, start in self.offsets.items():
            so_far = self._chunks.get(tp) or Chunk(tp.topic, tp.partition, start, start, [])
            if more := take(consumer, tp, so_far.end, self._room(so_far)):
                so_far.records += more.records
                so_far.end, so_far.full, so_far.size = more.end, more.full, so_far.size + more.size
                self._chunks[tp] = so_far
        if not self._chunks or self._lingers(consumer, now - self._first_at):
            return []
        return list(self._chunks.values())

    def _lingers(self, consumer: Any, waited: float) -> bool:
        """A high-water mark counts the records of open transactions too."""
        if any(min(self._room(chunk)) <= 0 for chunk in self._chunks.values()):
            return False
        more = any((consumer.highwater(tp) or 0) > chunk.end for tp, chunk in self._chunks.items())
        return (more and waited < self._linger_seconds) or self._is_expecting(waited)

    def _room(self, chunk: Chunk) -> Limit:
        return Limit(self._limit.records - len(chunk.records), self._limit.mib - chunk.size / 2**20)
