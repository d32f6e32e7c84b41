"""Adds to a section what Kafka has gained. It commits as it goes, so it can be cut short."""

from collections import defaultdict
from contextlib import aclosing
from typing import Any

import msgspec
from aiokafka import TopicPartition

from access_rater.history.index.folder import check_room
from access_rater.history.index.origins import Origins
from access_rater.history.index.outcomes import Filed
from access_rater.history.index.pages import MAX_BYTES, MAX_ROWS, Row, checked_pages, write_page
from access_rater.history.index.sections import Section
from access_rater.history.index.store import Contents, File, Shelf, Store
from access_rater.history.index.terms import Postings
from access_rater.support.progress import progress
from topics.client.cluster import Cluster, Offsets
from topics.client.fetching import Chunk
from topics.client.stamps import HEADER

UNFILED = "*"  # the shelf that every question reads
_MAX_SHELVES = 2000  # wild dates could make any number
_RECORDS_PER_COMMIT = 200_000
_MAX_WAITING_BYTES = 32 * 1024 * 1024


def read_to(held: Contents, tp: TopicPartition) -> int:
    return held.read_to.get(tp.topic, {}).get(tp.partition, 0)


class _Draft:
    """A page that is being filled."""

    def __init__(self) -> None:
        self.rows: list[Row] = []
        self.terms: list[list[str]] = []
        self.size = 0


class Builder:
    def __init__(self, store: Store, section: Section, held: Contents) -> None:
        self._store, self._section, self._held = store, section, held
        self._drafts: defaultdict[tuple[str, int], _Draft] = defaultdict(_Draft)
        self._latest: dict[tuple[int, bytes], Any] = {}
        self._postings, self._origins = Postings(), Origins()
        self._records = self._waiting_bytes = 0

    async def catch_up(self, cluster: Cluster, ends: Offsets) -> None:
        held = self._held
        starts = {tp: read_to(held, tp) for tp in ends}
        size = sum(end - starts[tp] for tp, end in ends.items())
        with progress(f"Indexing {self._section.name}", size, "records") as bar:
            async with aclosing(cluster.read(ends, starts)) as chunks:
                async for chunk in chunks:
                    tp = TopicPartition(chunk.topic, chunk.partition)
                    end = min(chunk.end, ends[tp])
                    check_room(self._store.folder)
                    self._add(chunk)
                    bar.advance(end - read_to(held, tp))
                    held.read_to.setdefault(tp.topic, {})[tp.partition] = end
                    full = self._waiting_bytes > _MAX_WAITING_BYTES
                    if full or self._records > _RECORDS_PER_COMMIT:
                        self._commit()
        for tp, end in ends.items():  # Retention may have left nothing to read.
            held.read_to.setdefault(tp.topic, {})[tp.partition] = end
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
            stamps = self._held.stamps
            for record in chunk.records:
                if record.headers and (stamp := dict(record.headers).get(HEADER)):
                    stamps[partition] = stamp
                self._file(partition, record, stamps.get(partition))

    def _file(self, partition: int, record: Any, stamp: bytes | None = None) -> None:
        assert self._section.file is not None
        try:
            filed = self._section.file(record)
        except (msgspec.DecodeError, ValueError, TypeError, IndexError, RecursionError):
            filed = Filed(UNFILED)  # Whoever reads it will say what is wrong with it.
        if filed is None:
            return
        if filed.origin is not None:
            self._origins.add(filed.origin)
        name = filed.shelf
        if (shelf := self._held.shelves.get(name)) is None:
            name, shelf = self._new_shelf(name)
        if filed.config is not None:
            shelf.configs.add(filed.config)
        draft, value = self._drafts[name, partition], None if filed.withdrawn else record.value
        draft.rows.append(Row(record.offset, record.key, value, stamp))
        draft.terms.append(filed.terms)
        draft.size += (size := len(value or b""))
        self._waiting_bytes += size
        if len(draft.rows) == MAX_ROWS or draft.size >= MAX_BYTES:
            self._write(name, partition)

    def _new_shelf(self, name: str) -> tuple[str, Shelf]:
        held = self._held
        if held.shelves_made >= _MAX_SHELVES:
            name = UNFILED
        if name not in held.shelves:
            held.shelves[name] = Shelf(held.shelves_made)
            held.shelves_made += 1
        return name, held.shelves[name]

    def _write(self, name: str, partition: int) -> None:
        draft, shelf = self._drafts.pop((name, partition)), self._held.shelves[name]
        start = write_page(self._store, shelf, partition, draft.rows)
        self._postings.add(shelf.number, start, draft.terms)
        self._waiting_bytes -= draft.size

    def _commit(self) -> None:
        store, held = self._store, self._held
        for (partition, _), record in self._latest.items():
            self._file(partition, record)
        for name, partition in list(self._drafts):
            self._write(name, partition)
        self._postings.write(store, held)
        if origins := self._origins.packed():
            store.append(held.origins, origins)
        for name, shelf in held.shelves.items():
            if self._section.latest and name != UNFILED and shelf.rows > 2 * shelf.rows_kept:
                self._drop_superseded(shelf)
        store.commit()
        self._latest, self._origins = {}, Origins()
        self._records = self._waiting_bytes = 0

    def _drop_superseded(self, shelf: Shelf) -> None:
        latest: defaultdict[int, dict[bytes | None, Row]] = defaultdict(dict)
        for page in checked_pages(self._store, shelf.file, keep=True):
            latest[page.partition] |= {row.key: row for row in page.rows(self._store)}
        shelf.file, shelf.rows = File(), 0
        for partition, by_key in latest.items():
            rows = sorted((r for r in by_key.values() if r.value), key=lambda row: row.offset)
            for at in range(0, len(rows), MAX_ROWS):
                write_page(self._store, shelf, partition, rows[at : at + MAX_ROWS])
        shelf.rows_kept = shelf.rows
