"""Adds to a section what Kafka has gained. It commits as it goes, so it can be cut short."""

from collections import defaultdict
from contextlib import aclosing
from typing import Any

import msgspec
from aiokafka import TopicPartition

from access_rater.history.index.folder import check_room
from access_rater.history.index.origins import Origins
from access_rater.history.index.outcomes import Placement
from access_rater.history.index.pages import (
    MAX_BYTES,
    MAX_ROWS,
    IndexedRecord,
    checked_pages,
    write_page,
)
from access_rater.history.index.sections import Section
from access_rater.history.index.store import Contents, File, Shard, Store
from access_rater.history.index.terms import Postings
from access_rater.support.progress import progress
from topics.client.cluster import Cluster, Offsets
from topics.client.fetching import Chunk
from topics.client.stamps import HEADER

UNFILED = "*"  # the shard that every question reads
_MAX_SHARDS = 2000  # wild dates could make any number
_RECORDS_PER_COMMIT = 200_000
_MAX_WAITING_BYTES = 32 * 1024 * 1024


def read_to(contents: Contents, tp: TopicPartition) -> int:
    """Returns the offset up to which a partition has been indexed."""
    return contents.read_to.get(tp.topic, {}).get(tp.partition, 0)


class _Draft:
    """A page that is being filled."""

    def __init__(self) -> None:
        self.rows: list[IndexedRecord] = []
        self.terms: list[list[str]] = []
        self.size = 0


class Builder:
    def __init__(self, store: Store, section: Section, contents: Contents) -> None:
        self._store, self._section, self._contents = store, section, contents
        self._drafts: defaultdict[tuple[str, int], _Draft] = defaultdict(_Draft)
        self._latest: dict[tuple[int, bytes], Any] = {}
        self._postings, self._origins = Postings(), Origins()
        self._records = self._waiting_bytes = 0

    async def catch_up(self, cluster: Cluster, ends: Offsets) -> None:
        contents = self._contents
        starts = {tp: read_to(contents, tp) for tp in ends}
        size = sum(end - starts[tp] for tp, end in ends.items())
        with progress(f"Indexing {self._section.name}", size, "records") as bar:
            async with aclosing(cluster.read(ends, starts)) as chunks:
                async for chunk in chunks:
                    tp = TopicPartition(chunk.topic, chunk.partition)
                    end = min(chunk.end, ends[tp])
                    check_room(self._store.folder)
                    self._add(chunk)
                    bar.advance(end - read_to(contents, tp))
                    contents.read_to.setdefault(tp.topic, {})[tp.partition] = end
                    full = self._waiting_bytes > _MAX_WAITING_BYTES
                    if full or self._records > _RECORDS_PER_COMMIT:
                        self._commit()
        for tp, end in ends.items():  # Retention may have left nothing to read.
            contents.read_to.setdefault(tp.topic, {})[tp.partition] = end
        self._commit()

    def _add(self, chunk: Chunk) -> None:
        section, partition = self._section, chunk.partition
        self._records += len(chunk.records)
        if section.file is None:
            for record in chunk.records:
                self._origins.add((chunk.topic, partition, record.offset))
        elif section.latest:
            for record in chunk.records:
                if (record.key or b"").startswith(section.prefixes or b""):
                    if self._latest.pop((partition, record.key), None) is None:
                        self._waiting_bytes += len(record.value or b"")
                    self._latest[partition, record.key] = record
        else:
            stamps = self._contents.stamps
            for record in chunk.records:
                if record.headers and (stamp := dict(record.headers).get(HEADER)):
                    stamps[partition] = stamp
                self._file(partition, record, stamps.get(partition))

    def _file(self, partition: int, record: Any, stamp: bytes | None = None) -> None:
        assert self._section.file is not None
        try:
            placement = self._section.file(record)
        except (msgspec.DecodeError, ValueError, TypeError, IndexError, RecursionError):
            placement = Placement(UNFILED)  # Whoever reads it will say what is wrong with it.
        if placement is None:
            return
        if placement.origin is not None:
            self._origins.add(placement.origin)
        name = placement.shard
        if (shard := self._contents.shards.get(name)) is None:
            name, shard = self._new_shard(name)
        if placement.config is not None:
            shard.configs.add(placement.config)
        draft, value = self._drafts[name, partition], None if placement.withdrawn else record.value
        draft.rows.append(IndexedRecord(record.offset, record.key, value, stamp))
        draft.terms.append(placement.terms)
        draft.size += (size := len(value or b""))
        self._waiting_bytes += size
        if len(draft.rows) == MAX_ROWS or draft.size >= MAX_BYTES:
            self._write(name, partition)

    def _new_shard(self, name: str) -> tuple[str, Shard]:
        contents = self._contents
        if contents.shards_made >= _MAX_SHARDS:
            name = UNFILED
        if name not in contents.shards:
            contents.shards[name] = Shard(contents.shards_made)
            contents.shards_made += 1
        return name, contents.shards[name]

    def _write(self, name: str, partition: int) -> None:
        draft, shard = self._drafts.pop((name, partition)), self._contents.shards[name]
        start = write_page(self._store, shard, partition, draft.rows)
        self._postings.add(shard.number, start, draft.terms)
        self._waiting_bytes -= draft.size

    def _commit(self) -> None:
        store, contents = self._store, self._contents
        for (partition, _), record in self._latest.items():
            self._file(partition, record)
        for name, partition in list(self._drafts):
            self._write(name, partition)
        self._postings.write(store, contents)
        if origins := self._origins.packed():
            store.append(contents.origins, origins)
        for name, shard in contents.shards.items():
            if self._section.latest and name != UNFILED and shard.rows > 2 * shard.rows_kept:
                self._drop_superseded(shard)
        store.commit()
        self._latest, self._origins = {}, Origins()
        self._records = self._waiting_bytes = 0

    def _drop_superseded(self, shard: Shard) -> None:
        latest: defaultdict[int, dict[bytes | None, IndexedRecord]] = defaultdict(dict)
        for page in checked_pages(self._store, shard.file, keep=True):
            latest[page.partition] |= {row.key: row for row in page.rows(self._store)}
        shard.file, shard.rows = File(), 0
        for partition, by_key in latest.items():
            rows = sorted((r for r in by_key.values() if r.value), key=lambda row: row.offset)
            for at in range(0, len(rows), MAX_ROWS):
                write_page(self._store, shard, partition, rows[at : at + MAX_ROWS])
        shard.rows_kept = shard.rows
