"""Kafka record batches, compressed before aiokafka sees them.

aiokafka compresses a batch on the event loop, once it knows the producer's sequence number. Here a
thread does it beforehand, while the loop goes on rating, and the number is written in afterwards.
"""

import asyncio
import struct
import sys
import time
from collections.abc import Sequence
from functools import partial
from itertools import chain
from typing import Any

from aiokafka.codec import zstd_encode
from aiokafka.record.default_records import DefaultRecordBatch, DefaultRecordBatchBuilder
from aiokafka.record.util import calc_crc32c

Headers = list[tuple[str, bytes]]
# Key and value, and headers where there are any.
Outgoing = tuple[bytes | None, bytes | None] | tuple[bytes | None, bytes | None, Headers]

# Before compression, so a batch fits Kafka's default limit of 1 MiB whatever it holds.
BATCH_BYTES = 900_000
_THREAD_BYTES = 100_000  # less is compressed sooner than a thread could start on it
_CODEC = DefaultRecordBatch.CODEC_ZSTD  # aiokafka fixes lz4 at level 9, five times as slow
# Where a batch's fields begin: https://kafka.apache.org/documentation/#recordbatch
_CRC, _ATTRIBUTES, _PRODUCER = 17, 21, 43

# aiokafka has no setting for the level. On these records, 1 is quicker than its 3 and as small.
vars(sys.modules[DefaultRecordBatchBuilder.__module__])["zstd_encode"] = partial(
    zstd_encode, level=1
)

clock_ahead_ms = 0  # of Kafka's, where a worker has found that it is


class RecordBatch:
    """Has what aiokafka's sender uses of its own `BatchBuilder`."""

    def __init__(self, compressed: bytearray, count: int) -> None:
        self._bytes = compressed
        self._count = count

    def _set_producer_state(self, producer_id: int, epoch: int, sequence: int) -> None:
        struct.pack_into(">qhi", self._bytes, _PRODUCER, producer_id, epoch, sequence)
        struct.pack_into(">I", self._bytes, _CRC, calc_crc32c(self._bytes[_ATTRIBUTES:]))

    def _build(self) -> bytearray:
        return self._bytes

    def record_count(self) -> int:
        return self._count

    def closed(self) -> bool:
        return True

    def close(self) -> None:
        """It was never open to more records."""


class Batches:
    """One partition's records, put into batches as they come, while they are in the cache.

    The first of them gains `first_headers`.
    """

    def __init__(self, *, transactional: bool, first_headers: Headers | None = None) -> None:
        self._new = partial(
            DefaultRecordBatchBuilder, 2, _CODEC, transactional, -1, -1, 0, BATCH_BYTES
        )
        self._first_headers = first_headers
        self._full: list[asyncio.Future[RecordBatch]] = []
        self._builder, self._count = self._new(), 0

    def __bool__(self) -> bool:
        return self._count > 0

    def extend(self, records: Sequence[Outgoing]) -> None:
        if records and self._first_headers:
            key, value, *own = records[0]
            records = [(key, value, [*chain(*own), *self._first_headers]), *records[1:]]
            self._first_headers = None
        now_ms = time.time_ns() // 1_000_000 - clock_ahead_ms
        no_headers: Headers = []
        builder, count = self._builder, self._count
        for record in records:
            headers = record[2] if len(record) == 3 else no_headers
            # An empty builder takes a record of any size.
            while builder.append(count, now_ms, record[0], record[1], headers) is None:
                self._compress_aside(builder, count)
                builder, count = self._new(), 0
            count += 1
        self._builder, self._count = builder, count

    async def compressed(self) -> list[RecordBatch]:
        if not self._full and self._builder.size() < _THREAD_BYTES:
            return [_compress(self._builder, self._count)]
        self._compress_aside(self._builder, self._count)
        return await asyncio.gather(*self._full)

    def _compress_aside(self, builder: Any, count: int) -> None:
        loop = asyncio.get_running_loop()
        self._full.append(loop.run_in_executor(None, _compress, builder, count))


async def record_batches(
    records: Sequence[Outgoing] | Batches, *, transactional: bool
) -> list[RecordBatch]:
    if isinstance(records, Batches):
        return await records.compressed()
    batches = Batches(transactional=transactional)
    batches.extend(records)
    return await batches.compressed()


def _compress(builder: Any, count: int) -> RecordBatch:
    return RecordBatch(builder.build(), count)
