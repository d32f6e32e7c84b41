"""Finds the open suspense items that were made from a file's row.

An item that is found is then closed, so it must never be another row's.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import datetime
from pathlib import PurePath
from typing import Any

import msgspec
from xxhash import xxh3_128_digest

from access_rater.corrections.recycling import write_off
from access_rater.sources.mapped.event_fields import is_time
from rating.corrections import REPLACED
from rating.inputs import Origin, Problem, Received
from rating.outcomes import Suspended
from topics.formats.formerly import FORMERLY
from topics.formats.messages import WriteOff

READ_AGAIN = Problem(
    REPLACED.reason, "its file was read again, and another record stands for its row"
)
# The first release gave an event none of these.
_LATER_FIELDS = frozenset({FORMERLY, "carrier_channel", "channel_alias", "elapsed_ms"})
_decode = msgspec.json.Decoder(dict[str, Any]).decode
_encode = msgspec.json.Encoder(order="sorted").encode


@dataclass(frozen=True, slots=True, eq=False)
class Item:
    partition: int
    closing: WriteOff
    since: datetime
    content: bytes
    times: frozenset[str]
    verdict: Problem | None  # the problem that the file's reader found, if it found one

    def is_same_as(self, record: Received) -> bool:
        return record.verdict == self.verdict and self.content in _contents(record.body)


class Items:
    """Open suspense items, indexed by their content and by their place in a file."""

    def __init__(self) -> None:
        self.all: list[Item] = []
        self.oldest: datetime | None = None
        self.newest: datetime | None = None
        self.has_rows = False  # some hold a row as the switch wrote it, and not an event
        self._by_content: defaultdict[tuple[bytes, object], list[Item]] = defaultdict(list)
        self._by_place: defaultdict[tuple[str, int | None], list[Item]] = defaultdict(list)

    def add(self, partition: int, suspended: Suspended) -> None:
        body, is_verdict = suspended.raw_base64, suspended.from_reader or suspended.size
        verdict = Problem(suspended.reason, suspended.message) if is_verdict else None
        closing = write_off(suspended, READ_AGAIN)
        since = suspended.suspended_at
        self._add(Item(partition, closing, since, _contents(body)[0], _times(body), verdict))

    def extend(self, others: "Items") -> None:
        for item in others.all:
            self._add(item)

    def _add(self, item: Item) -> None:
        self.all.append(item)
        place, since = _place(item.closing.origin), item.since
        for name_or_line in place:
            self._by_content[item.content, name_or_line].append(item)
        self._by_place[place].append(item)
        self.oldest = min(self.oldest or since, since)
        self.newest = max(self.newest or since, since)
        self.has_rows |= item.verdict is not None

    def holding(self, records: Iterable[Received]) -> Iterator[Item]:
        """Yields the items whose content is that of one of these records.

        An item must be from the same line, since a file may have been renamed, or else from a file
        of the same name, since its lines may have moved.
        """
        for record in records:
            name, line = _place(record.origin)
            for content in _contents(record.body):
                on_line = self._by_content.get((content, line))
                yield from on_line or self._by_content.get((content, name)) or ()

    def with_id_of(self, record: Received) -> Iterator[Item]:
        """Yields the items that have the record's id, file name and line, and one of its times.

        The id alone is not enough, since ids may start again in each day's file.
        """
        for item in self._by_place.get(_place(record.origin), ()):
            its_id, fields = item.closing.id, _fields(record.body)
            if its_id and its_id == fields.get("id") and item.times & _times(record.body):
                yield item


def read_alike(one: Received, other: Received) -> bool:
    return one.verdict == other.verdict and _contents(one.body)[0] == _contents(other.body)[0]


def _place(origin: Origin) -> tuple[str, int | None]:
    return PurePath(origin.file or "").name, origin.line


def _fields(body: bytes) -> dict[str, Any]:
    try:
        return _decode(body)
    except (ValueError, RecursionError, msgspec.DecodeError):
        return {}


def _times(body: bytes) -> frozenset[str]:
    return frozenset(str(value) for name, value in _fields(body).items() if is_time(name))


def _contents(body: bytes) -> list[bytes]:
    """Returns a digest of the record, and one of what the first release made of the same row."""
    if not (fields := _fields(body)):
        return [xxh3_128_digest(body)]
    former = fields.get(FORMERLY)
    readings = [fields, fields | former] if isinstance(former, dict) else [fields]
    kept = (
        {n: v for n, v in each.items() if v is not None and n not in _LATER_FIELDS}
        for each in readings
    )
    return [xxh3_128_digest(_encode(each)) for each in kept]
