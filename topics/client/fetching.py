"""Takes records straight from aiokafka's fetch buffers, a bounded run of one partition at a time.

`getmany` bounds neither real bytes nor each partition's share, hides how far it has moved past
transaction markers, and builds a costly object for each record. This module uses the private
parts of the pinned aiokafka that avoid all three.
"""

import asyncio
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

from aiokafka import TopicPartition
from aiokafka.consumer.fetcher import FetchError
from aiokafka.record.control_record import ABORT_MARKER, ControlRecord

from topics.client.lenient_batches import go_on_leniently

MAX_CHUNK_RECORDS = 5000
MAX_CHUNK_BYTES = 2 * 1024 * 1024
# How long unread data may hold back the next fetch. aiokafka's 100 ms starves other partitions.
_PREFETCH_SECONDS = 0.005


class Limit(NamedTuple):
    """A chunk ends with the record that reaches either."""

    records: int
    mib: float


USUAL_LIMIT = Limit(MAX_CHUNK_RECORDS, MAX_CHUNK_BYTES / 2**20)


class Record(Protocol):
    offset: int
    timestamp: int
    key: bytes | None
    value: bytes | None

    @property
    def headers(self) -> Sequence[tuple[str, bytes | None]]: ...


@dataclass(slots=True)
class Chunk:
    """Every committed record of a partition from `start` up to `end`. There may be none."""

    topic: str
    partition: int
    start: int
    end: int
    records: list[Any]
    full: bool = False
    size: int = 0  # of its values, in bytes


class _InFlight(set[int]):
    """The brokers that aiokafka is fetching from.

    Its loop can see a fetch end before the broker has left this set. It would then fetch nothing
    until a timeout of 200 ms, so leaving wakes it.
    """

    def __init__(self, fetcher: Any) -> None:
        super().__init__(fetcher._in_flight)
        self._fetcher = fetcher

    def discard(self, broker: object) -> None:
        super().discard(broker)
        self._fetcher._notify(self._fetcher._wait_consume_future)


def take(consumer: Any, tp: TopicPartition, start: int, limit: Limit = USUAL_LIMIT) -> Chunk | None:
    """The chunk that begins exactly at `start`, if it has arrived. Seeks there if need be."""
    fetcher = consumer._fetcher
    if type(fetcher._in_flight) is not _InFlight:
        fetcher._in_flight = _InFlight(fetcher)
        fetcher._prefetch_backoff = _PREFETCH_SECONDS
    state = fetcher._subscriptions.subscription.assignment.state_value(tp)
    if not state.has_valid_position or state.position != start:
        fetcher.seek_to(tp, start)
        return None
    fetched = fetcher._records.get(tp)
    if fetched is None:
        return None
    if isinstance(fetched, FetchError):
        fetched.check_raise()

    unread = fetched._partition_records
    unread._consumer_record = _unwrapped
    unread._contains_abort_marker = _is_abort_marker
    records: list[Record] = []
    room, most, full, size = int(limit.mib * 2**20), limit.records, False, 0
    while True:
        try:
            for record in unread._records_iterator:
                records.append(record)
                size += len(record.value or b"")
                if size >= room or len(records) >= most:
                    full = True
                    break
            break
        except UnicodeDecodeError:
            go_on_leniently(unread)
    end = unread.next_fetch_offset
    state.consumed_to(end)
    if not full:
        del fetcher._records[tp]
        fetcher._notify(fetcher._wait_consume_future)
    if end == start:
        return None
    behind = (state.lso or 0) > end
    return Chunk(tp.topic, tp.partition, start, end, records, full or behind, size)


async def wait_for_data(consumer: Any, seconds: float) -> None:
    """Returns when a fetch brings data, when `wake` is called, or after `seconds`."""
    fetcher = consumer._fetcher
    if fetcher.error_future.done():
        fetcher.error_future.result()
    waiter = fetcher._create_fetch_waiter()
    await asyncio.wait([waiter], timeout=seconds)
    waiter.cancel()


def wake(consumer: Any) -> None:
    for waiter in list(consumer._fetcher._fetch_waiters):
        consumer._fetcher._notify(waiter)


def _is_abort_marker(batch: Any) -> bool:
    """Compaction can leave a marker's batch empty. aiokafka would fail on it at every reading."""
    marker = next(batch, None)
    return marker is not None and ControlRecord.parse(marker.key) == ABORT_MARKER


def _unwrapped(_: TopicPartition, record: Record) -> Record:
    return record
