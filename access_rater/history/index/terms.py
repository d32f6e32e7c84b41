"""Finds records by a term, such as an id. Only its hash is kept, so others may be found too."""

import struct
from collections import defaultdict
from collections.abc import Iterable, Iterator

from xxhash import xxh3_64_digest

from access_rater.history.index.store import Contents, File, Store

_BUCKETS = 64
# A hash, and a place: the shard's number in 16 bits, the page's start in 40, and the row in 8.
_ENTRY = struct.Struct(">4sQ")
_FEW = 16  # so many searches of a bucket cost about as much as one walk through it


class Postings:
    """The terms of the pages that have been written since the last commit."""

    def __init__(self) -> None:
        self._buckets = [bytearray() for _ in range(_BUCKETS)]

    def add(self, shard: int, start: int, terms_by_row: Iterable[Iterable[str]]) -> None:
        buckets, pack = self._buckets, _ENTRY.pack
        for place, terms in enumerate(terms_by_row, shard << 48 | start << 8):
            for term in terms:
                digest = xxh3_64_digest(term.encode())
                buckets[digest[7] % _BUCKETS] += pack(digest, place)

    def write(self, store: Store, contents: Contents) -> None:
        for number, entries in enumerate(self._buckets):
            if entries:
                store.append(contents.buckets.setdefault(number, File()), bytes(entries))
                entries.clear()


def places_of(
    store: Store, contents: Contents, terms: Iterable[str]
) -> Iterator[tuple[int, int, int]]:
    """Yields the shard number, page start and row of each record that may have one of the terms."""
    hashes: defaultdict[int, set[bytes]] = defaultdict(set)
    for term in terms:
        digest = xxh3_64_digest(term.encode(errors="replace"))
        hashes[digest[7] % _BUCKETS].add(digest[:4])
    for number in hashes.keys() & contents.buckets.keys():
        for place in _search(store.read_whole(contents.buckets[number]), hashes[number]):
            yield place >> 48, place >> 8 & (1 << 40) - 1, place & 255


def _search(bucket: bytes, hashes: set[bytes]) -> Iterator[int]:
    if len(hashes) > _FEW:
        yield from (place for found, place in _ENTRY.iter_unpack(bucket) if found in hashes)
        return
    for wanted in hashes:
        at = -1
        while (at := bucket.find(wanted, at + 1)) >= 0:
            if not at % _ENTRY.size:
                yield _ENTRY.unpack_from(bucket, at)[1]
