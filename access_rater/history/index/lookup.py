"""Answers from the index, which is first checked against Kafka and brought up to date."""

import asyncio
import heapq
import logging
from collections import defaultdict, deque
from collections.abc import AsyncIterator, Callable, Collection, Iterator
from dataclasses import dataclass
from itertools import islice
from operator import attrgetter
from pathlib import Path
from typing import NamedTuple, TypeVar

from access_rater.history.index.builder import UNFILED, Builder, read_to
from access_rater.history.index.folder import VARIABLE, folder_for, is_turned_off, locked
from access_rater.history.index.freshness import check_fresh, drop_expired, take_receipts
from access_rater.history.index.origins import Origins
from access_rater.history.index.pages import IndexedRecord, Page, checked_page, checked_pages
from access_rater.history.index.sections import Section
from access_rater.history.index.store import Contents, InvalidIndex, Store
from access_rater.history.index.terms import places_of
from access_rater.support.progress import progress
from rating.errors import OperatingError
from topics.client.cluster import Cluster, Offsets
from topics.client.fetching import Chunk
from topics.deployment.layout import read_layout

log = logging.getLogger(__name__)

T = TypeVar("T")
_ROWS_PER_CHUNK = 2000


@dataclass(frozen=True, slots=True)
class Wanted:
    """Selects the records in shards with any of these labels, and those with any of the terms."""

    labels: Collection[str] | None = ()  # None is every shard
    terms: Collection[str] = ()


class _Found(NamedTuple):
    store: Store
    # By partition and shard: each page in order, with the rows that are wanted, or None for all.
    pages: dict[int, dict[int, list[tuple[Page, set[int] | None]]]]
    size: int  # in records


class Index:
    """Answers one question, so it is checked against Kafka again only when it is added to.

    A `scratch` folder holds an index that is made now and thrown away. Without one, a deployment
    that has no record of itself has no index.
    """

    def __init__(self, cluster: Cluster, scratch: Path | None = None) -> None:
        self.folder = scratch
        self._cluster = cluster
        self._lasting = scratch is None
        self._usable = scratch is not None or not (cluster.known is None or is_turned_off())
        self._topic_ids: dict[str, str] = {}
        self._checked = False

    async def read(
        self,
        section: Section,
        wanted: Wanted | None,
        ends: Offsets | None = None,
        doing: str = "Reading",
    ) -> AsyncIterator[Chunk]:
        """Yields the wanted records before `ends`, each partition's in order, and perhaps others.

        With nothing `wanted`, or no index to be had, it yields all that Kafka has.
        """
        cluster, found, is_fixed = self._cluster, None, ends is not None
        ends = await self._ends(section) if ends is None else ends

        def find(store: Store, contents: Contents) -> _Found | None:
            assert wanted is not None
            ahead = {tp: at for tp, end in ends.items() if (at := read_to(contents, tp)) > end}
            if section.latest and ahead:  # Later values may have taken the place of earlier ones.
                if is_fixed:
                    return None
                ends.update(ahead)
            return _find(store, contents, wanted, keep=section.latest)

        if wanted is not None:
            found = await self._ask(section, ends, find)
        if found is None:
            with progress(doing, sum(ends.values()), "records") as bar:
                async for chunk in cluster.read(ends):
                    bar.advance(chunk.end - chunk.start)
                    yield chunk
            return
        with progress(doing, found.size, "records") as bar:
            # Partitions take turns, so that orders which follow from them keep every worker busy.
            turns = deque((tp, _merged(found, tp.partition)) for tp in sorted(ends))
            while turns:
                tp, rows = turns.popleft()
                if some := list(islice(rows, _ROWS_PER_CHUNK)):
                    turns.append((tp, rows))
                    start, end = found.store.head.starts[tp.topic][tp.partition], ends[tp]
                    kept = [row for row in some if start <= row.offset < end]
                    yield Chunk(tp.topic, tp.partition, some[0].offset, some[-1].offset + 1, kept)
                    bar.advance(len(some))
                    await asyncio.sleep(0)

    async def latest(self, section: Section, wanted: Wanted | None) -> dict[bytes, bytes]:
        """Returns the current value of each wanted key, and perhaps of others."""
        values = {
            record.key: record.value
            async for chunk in self.read(section, wanted)
            for record in chunk.records
            if record.key.startswith(section.prefixes or b"")
        }
        return {key: value for key, value in values.items() if value is not None}

    async def labels(self, section: Section) -> dict[str, set[str]] | None:
        """Returns each label with the configurations that priced it, or None with no index."""

        def gather(store: Store, contents: Contents) -> dict[str, set[str]]:
            labels: defaultdict[str, set[str]] = defaultdict(set)
            for name, shard in contents.shards.items():
                for label in name.split():
                    labels[label] |= shard.configs
            return dict(labels)

        return await self._ask(section, await self._ends(section), gather)

    async def add_origins(
        self, section: Section, origins: Origins, ends: Offsets | None = None
    ) -> bool:
        """Adds the inputs that the section names, up to `ends` at least.

        Returns False if there is no index.
        """
        ends = await self._ends(section) if ends is None else ends
        packed = await self._ask(
            section, ends, lambda store, contents: store.read_whole(contents.origins)
        )
        origins.add_packed(packed or b"")
        return packed is not None

    async def _ends(self, section: Section) -> Offsets:
        topics = section.topics(self._cluster.topics)
        # A sender may keep a transaction open for long, and no question waits for that.
        ask = self._cluster.end_offsets if section.file else self._cluster.stable_offsets
        return {
            tp: n for tp, n in (await ask(*topics)).items() if section.partition in (None, tp[1])
        }

    async def _ask(
        self, section: Section, ends: Offsets, ask: Callable[[Store, Contents], T]
    ) -> T | None:
        """Brings the section up to date and returns what `ask` does, or None with no index.

        `ask` must verify all that its answer rests on, since only here can a damaged index be
        rebuilt.
        """
        if not self._usable:
            return None
        if self.folder is None:
            layout = await read_layout(self._cluster)
            self._topic_ids = layout.ids
        try:
            self.folder = self.folder or folder_for(layout.cluster_id, self._cluster.topics.prefix)
            async with locked(self.folder):
                store = Store(self.folder)
                try:
                    store.load()
                    contents = await self._update(store, section, ends)
                    return await asyncio.to_thread(ask, store, contents)
                except (InvalidIndex, PermissionError) as why:
                    log.warning("the index is being made again: %s", why)
                    store.empty()
                    contents = await self._update(store, section, ends)
                    return await asyncio.to_thread(ask, store, contents)
        except (OSError, InvalidIndex) as error:
            log.warning(
                "no index can be kept (%s), so whole topics are read. Set %s to a roomy folder.",
                error,
                VARIABLE,
            )
            self._usable = False
            return None

    async def _update(self, store: Store, section: Section, ends: Offsets) -> Contents:
        cluster, head = self._cluster, store.head
        known = head.sections.get(section.name, Contents())
        moved = any(end > read_to(known, tp) for tp, end in ends.items())
        if self._lasting and (moved or not self._checked):
            await check_fresh(cluster, head, self._topic_ids)
            self._checked = True
        contents = head.sections.setdefault(section.name, Contents())
        topics = list(section.topics(cluster.topics))
        expired = drop_expired(head, section.name, await cluster.start_offsets(*topics))
        if behind := {tp: end for tp, end in ends.items() if end > read_to(contents, tp)}:
            if self._lasting:
                await take_receipts(cluster, head, topics)
            await Builder(store, section, contents).catch_up(cluster, behind)
        elif expired:
            store.commit()
        return contents


def _find(store: Store, contents: Contents, wanted: Wanted, *, keep: bool) -> _Found:
    labels, shards, count = {*(wanted.labels or ()), UNFILED}, {}, 0
    found = _Found(store, defaultdict(lambda: defaultdict(list)), 0)
    for name, shard in contents.shards.items():
        if wanted.labels is not None and labels.isdisjoint(name.split()):
            shards[shard.number] = shard
            continue
        count += shard.rows
        for page in checked_pages(store, shard.file, keep=keep):
            found.pages[page.partition][shard.number].append((page, None))
    rows: defaultdict[tuple[int, int], set[int]] = defaultdict(set)
    for number, start, row in places_of(store, contents, wanted.terms):
        if number in shards:
            rows[number, start].add(row)
    for (number, start), some in sorted(rows.items()):
        page = checked_page(store, shards[number].file, start)
        found.pages[page.partition][number].append((page, some))
    return found._replace(size=count + sum(map(len, rows.values())))


def _merged(found: _Found, partition: int) -> Iterator[IndexedRecord]:
    def of_shard(pages: list[tuple[Page, set[int] | None]]) -> Iterator[IndexedRecord]:
        for page, wanted in pages:
            try:
                rows = page.rows(found.store)
            except InvalidIndex as why:
                raise OperatingError(
                    f"the index changed while it was being read: {why}. Run the command again."
                ) from None
            yield from rows if wanted is None else (rows[number] for number in sorted(wanted))

    shards = map(of_shard, found.pages.get(partition, {}).values())
    return iter(heapq.merge(*shards, key=attrgetter("offset")))
