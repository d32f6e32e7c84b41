"""Where a rated, skipped or suspended record is filed, and by which terms it is found."""

import re
from datetime import date, timedelta
from functools import lru_cache
from typing import Any

import msgspec
from msgspec import Raw, Struct

from access_rater.history.index.origins import Place
from rating.calendar import period_of
from rating.identity import MONTH_BYTES
from rating.inputs import Origin, Readable, Received
from rating.outcomes import Suspended
from topics.formats.decoding import read

UNDATED = "undated"
CONFLICTS, RETRIED = "!conflict", "!retried"  # terms of suspended records
_DAYS = re.compile(rb'at": ?"([0-9]{4}-[0-9]{2}-[0-9]{2})')
_NO_EVENT = Raw(b"{}")


class Placement(Struct, gc=False):
    """Where a record is filed, and by which terms it is found.

    A shard's name is its labels, which are mostly months, with spaces between.
    """

    shard: str
    terms: list[str] = []
    origin: Place | None = None
    config: str | None = None
    withdrawn: bool = False  # its key no longer belongs in the shard


class _Outcome(Struct, gc=False):
    origin: Origin
    id: str | None = None
    key: str | None = None
    period: str | None = None
    day: str | None = None
    config: str | None = None
    event: Raw = _NO_EVENT


class Numbers(Struct, gc=False):
    calling_number: str | None = None
    called_number: str | None = None
    charge_number: str | None = None


_decode = msgspec.json.Decoder(_Outcome).decode
_decode_suspended = msgspec.json.Decoder(Suspended).decode
numbers_in = msgspec.json.Decoder(Numbers).decode


def id_term(event_id: str) -> str:
    return f"i{event_id.lower()}"


def key_term(key: str) -> str:
    return f"k{key}"


def number_term(number: str, day: date | str) -> str:
    """Returns the term for a phone number on a day.

    A rated record is filed under its billing day. Any other has only its times, and is filed under
    the UTC day of each.
    """
    return f"n{day}{number}"


def origin_term(place: Place) -> str:
    return f"o{place[0]} {place[1]} {place[2]}"


def place_of(origin: Origin) -> Place:
    return origin.topic or "", origin.partition or 0, origin.offset or 0


def file_outcome(record: Any) -> Placement:
    outcome = _decode(record.value)
    return _placement(outcome, outcome.event)


def file_suspended(record: Any) -> Placement:
    item, outcome = _decode_suspended(record.value), _decode(record.value)
    reading = reading_of(item)
    placement = _placement(outcome, reading.fields if reading else _NO_EVENT)
    if item.reason == "conflict":
        placement.terms.append(CONFLICTS)
    if item.attempt > 1:
        placement.terms.append(RETRIED)
    return placement


def reading_of(item: Suspended) -> Readable | None:
    if item.size is not None or item.from_reader:
        return None
    reading = read(Received(item.type or "", item.raw_base64, item.origin))
    return reading if isinstance(reading, Readable) else None


def _placement(outcome: _Outcome, event: Any) -> Placement:
    days, origin, key = frozenset(_DAYS.findall(event)), outcome.origin, outcome.key
    placement = Placement(
        _shard(outcome.period, key and key[:MONTH_BYTES], days), config=outcome.config
    )
    terms = placement.terms
    terms.append(id_term(outcome.id or ""))
    if key is not None:
        terms.append(key_term(key))
    if origin.topic is not None:
        placement.origin = place_of(origin)
        terms.append(origin_term(placement.origin))
    numbers = numbers_in(event)
    for day in (outcome.day,) if outcome.day else map(bytes.decode, days):
        for number in (numbers.calling_number, numbers.called_number, numbers.charge_number):
            if number:
                terms.append(number_term(number, day))
    return placement


@lru_cache(4096)
def _shard(period: str | None, key_month: str | None, days: frozenset[bytes]) -> str:
    """Returns a shard's name: every month that any time zone or rule could put the event in."""
    months = {month for month in (period, key_month) if month}
    for text in days:
        day = min(max(date.fromisoformat(text.decode()), date(1, 1, 2)), date(9999, 12, 30))
        months |= {period_of(day + timedelta(days=shift)) for shift in (-1, 1)}
    return " ".join(sorted(months)) or UNDATED
