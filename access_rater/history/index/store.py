"""The index's files: a head, and files that only grow.

The head names every file with its length and checksum, and is replaced whole. So a crash leaves
the index as it was, and whatever else is changed or lost is noticed.
"""

import os
import secrets
import zlib
from pathlib import Path

import msgspec
from msgspec import Struct, field

from access_rater.support.files import private_opener
from topics.client.read_back import Receipt

# Raise it when the files, or the rules in `sections`, change. Each format has its own folder.
FORMAT = 1
_MAGIC = b"access-rater index %d\n" % FORMAT
_HEAD, _SUFFIX = "head", ".part"
_BLOCK_BYTES = 4 * 1024 * 1024


class InvalidIndex(Exception):
    """The index is damaged, or does not match what Kafka now holds."""


class File(Struct, array_like=True):
    name: str = field(default_factory=lambda: secrets.token_hex(8) + _SUFFIX)
    size: int = 0
    crc: int = 0


class Shard(Struct, array_like=True):
    """The records of a section that have the same labels, which are mostly months."""

    number: int
    file: File = field(default_factory=File)
    last: dict[int, int] = {}  # its last offset, by partition
    configs: set[str] = set()  # that priced its records
    rows: int = 0
    rows_kept: int = 0  # when it was last rid of superseded ones


class Contents(Struct):
    """What the index holds of one section."""

    read_to: dict[str, dict[int, int]] = {}  # by topic and partition
    stamps: dict[int, bytes] = {}  # the last that each partition bore
    # By their labels, with spaces between. `name` is the field's name in the stored head.
    shards: dict[str, Shard] = field(default_factory=dict, name="shelves")
    shards_made: int = field(default=0, name="shelves_made")
    buckets: dict[int, File] = {}  # of terms
    origins: File = field(default_factory=File)


class Head(Struct):
    topic_ids: dict[str, str] = {}
    receipts: list[Receipt] = []
    starts: dict[str, dict[int, int]] = {}  # the furthest that retention has been seen to go
    sections: dict[str, Contents] = {}


class Store:
    """An index's folder and head. Only the holder of the folder's lock may load or change it."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.head = Head()

    def load(self) -> None:
        try:
            data = (self.folder / _HEAD).read_bytes()
        except FileNotFoundError:
            self.head = Head()
            return
        body = data[len(_MAGIC) + 4 :]
        if data != _sealed(body):
            raise InvalidIndex("its head is damaged")
        self.head = msgspec.msgpack.decode(body, type=Head)

    def commit(self) -> None:
        """Replaces the stored head, and removes the files that it no longer names."""
        draft = File()
        self.append(draft, _sealed(msgspec.msgpack.encode(self.head)))
        (self.folder / draft.name).replace(self.folder / _HEAD)
        named = {
            file.name
            for contents in self.head.sections.values()
            for file in (*(s.file for s in contents.shards.values()), *contents.buckets.values())
        } | {contents.origins.name for contents in self.head.sections.values()}
        for path in self.folder.iterdir():
            if path.suffix == _SUFFIX and path.name not in named:
                path.unlink()

    def empty(self) -> None:
        self.head = Head()
        self.commit()

    def append(self, file: File, data: bytes) -> None:
        with open(self.folder / file.name, "r+b", opener=private_opener) as opened:
            opened.seek(file.size)
            opened.write(data)
        file.size, file.crc = file.size + len(data), zlib.crc32(data, file.crc)

    def read(self, file: File, start: int, size: int) -> bytes:
        """Returns some of a file's bytes. It checks that they are there, but not their checksum."""
        if not size:
            return b""
        try:
            with (self.folder / file.name).open("rb", buffering=0) as opened:
                data = os.pread(opened.fileno(), size, start)
        except FileNotFoundError:
            raise InvalidIndex("one of its files is gone") from None
        if len(data) < size:
            raise InvalidIndex("one of its files is cut short")
        return data

    def read_whole(self, file: File) -> bytes:
        starts = range(0, file.size, _BLOCK_BYTES)
        data = b"".join(self.read(file, at, min(_BLOCK_BYTES, file.size - at)) for at in starts)
        if zlib.crc32(data) != file.crc:
            raise InvalidIndex("one of its files is damaged")
        return data


def _sealed(body: bytes) -> bytes:
    return _MAGIC + zlib.crc32(body).to_bytes(4) + body
