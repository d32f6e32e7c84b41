"""A shard's file is a run of pages. Each holds some records of one partition, in their order."""

import struct
import zlib
from collections.abc import Iterator
from typing import NamedTuple

import msgspec
from aiokafka.codec import zstd_decode, zstd_encode
from msgspec import Struct

from access_rater.history.index.store import File, InvalidIndex, Shard, Store
from topics.client.stamps import HEADER

MAX_ROWS = 256
MAX_BYTES = 256 * 1024
_FRAME = struct.Struct(">III")  # checksum, size, partition


class IndexedRecord(Struct, array_like=True, gc=False):
    """A Kafka record. It carries its transaction's stamp, since it is read without the others."""

    offset: int
    key: bytes | None
    value: bytes | None
    stamp: bytes | None = None

    @property
    def headers(self) -> list[tuple[str, bytes]]:
        return [(HEADER, self.stamp)] if self.stamp else []


_encode = msgspec.msgpack.Encoder().encode
_decode = msgspec.msgpack.Decoder(list[IndexedRecord]).decode


class Page(NamedTuple):
    file: File
    start: int
    partition: int
    size: int
    body: bytes | None  # kept where its file may be gone before it is read

    def rows(self, store: Store) -> list[IndexedRecord]:
        body = self.body or checked_page(store, self.file, self.start, keep=True).body
        return _decode(zstd_decode(body))


def write_page(store: Store, shard: Shard, partition: int, rows: list[IndexedRecord]) -> int:
    """Appends a page to a shard's file, and returns where it starts."""
    body, start = zstd_encode(_encode(rows), 1), shard.file.size
    crc = _crc(shard.file, start, partition, body)
    store.append(shard.file, _FRAME.pack(crc, len(body), partition) + body)
    shard.rows += len(rows)
    shard.last[partition] = rows[-1].offset
    return start


def checked_page(store: Store, file: File, start: int, *, keep: bool = False) -> Page:
    crc, size, partition = _FRAME.unpack(store.read(file, start, _FRAME.size))
    body = store.read(file, start + _FRAME.size, min(size, file.size))
    if crc != _crc(file, start, partition, body):
        raise InvalidIndex("one of its pages is damaged")
    return Page(file, start, partition, _FRAME.size + size, body if keep else None)


def checked_pages(store: Store, file: File, *, keep: bool = False) -> Iterator[Page]:
    start = 0
    while start < file.size:
        yield (page := checked_page(store, file, start, keep=keep))
        start += page.size


def _crc(file: File, start: int, partition: int, body: bytes) -> int:
    """Returns a checksum that covers the page's place too, so that a misplaced page fails it."""
    return zlib.crc32(body, zlib.crc32(f"{file.name} {start} {partition}".encode()))
