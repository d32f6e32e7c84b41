"""Finds the calls and queries of a phone number on a day."""

from collections.abc import AsyncIterator
from datetime import date, datetime, timedelta, tzinfo
from typing import Literal

from msgspec import Struct

from access_rater.history.index import Index, Wanted
from access_rater.history.index.outcomes import number_term, origin_term, reading_of
from access_rater.history.index.outcomes import place_of as input_of
from access_rater.history.index.sections import RATED, SKIPPED, SUSPENSE
from access_rater.history.suspense import place_of
from rating.errors import ConfigError, OperatingError
from rating.inputs import Origin, Readable
from rating.numbers import read_number, split_parameters
from rating.outcomes import Outcome, Rated, Skipped, Suspended
from topics.client.cluster import Cluster
from topics.formats.results import decode, held

MAX_CALLS = 100_000
_ROLES = ("calling_number", "called_number", "charge_number")


class FoundCall(Struct, kw_only=True):
    """An input, with its latest outcome. The figures are those of a charge that stands."""

    at: datetime  # in the company's time zone
    id: str
    type: str
    office: str | None
    direction: str | None
    calling_number: str | None
    called_number: str | None
    charge_number: str | None
    outcome: Literal["rated", "skipped", "suspended"]
    reason: str | None = None
    customer: str | None = None
    element: str | None = None
    duration_ms: int | None = None
    amount: str | None = None
    origin: str


async def find_calls(cluster: Cluster, number: str, day: date, zone: tzinfo) -> list[FoundCall]:
    """Returns the calls from, to or charged to a number, however it is spelt, in order of time."""
    wanted = read_number(split_parameters(number.strip())[0])
    if wanted is None:
        raise ConfigError(f"{number!r} is not a phone number. Give one such as 404-555-0100.")
    if not date.min < day < date.max:
        return []
    index, calls = Index(cluster), dict[Origin, FoundCall]()
    terms = [number_term(wanted, day + timedelta(days=shift)) for shift in (-1, 0, 1)]
    async for record in _outcomes(index, terms):
        if (call := _call_of(record, zone)) and wanted in (getattr(call, n) for n in _ROLES):
            if (record.day if isinstance(record, Rated) else call.at.date()) == day:
                calls[record.origin] = call
            if len(calls) > MAX_CALLS:
                raise OperatingError(
                    f"{wanted} has over {MAX_CALLS:,} calls that day. Use `export` for so many."
                )
    # A later outcome, such as a voiding, may not repeat the numbers.
    latest: dict[Origin, Outcome] = {}
    async for record in _outcomes(index, [origin_term(input_of(origin)) for origin in calls]):
        if record.origin in calls:
            latest[record.origin] = max(latest.get(record.origin, record), record, key=_lateness)
    found = (_as_it_stands(calls[origin], record, zone) for origin, record in latest.items())
    return sorted(found, key=lambda call: (call.at.timestamp(), call.id, call.origin))


async def _outcomes(index: Index, terms: list[str]) -> AsyncIterator[Outcome]:
    shapes: tuple[type[Outcome], ...] = (Rated, Skipped, Suspended)
    for section, shape in zip((RATED, SKIPPED, SUSPENSE), shapes, strict=True):
        async for chunk in index.read(section, Wanted(terms=terms), doing="Searching"):
            for record in chunk.records:
                yield decode(record.value, shape)


def _reading(record: Outcome) -> Readable | None:
    if isinstance(record, Suspended):
        return reading_of(record)
    return held(record).reading if record.origin.topic and record.event is not None else None


def _call_of(record: Outcome, zone: tzinfo) -> FoundCall | None:
    if (reading := _reading(record)) is None or reading.earliest is None:
        return None
    event = reading.event
    try:
        at = reading.earliest.astimezone(zone)
    except OverflowError:
        return None
    return FoundCall(
        at=at,
        id=event.id,
        type=reading.type,
        office=event.office,
        direction=getattr(event, "direction", None),
        calling_number=getattr(event, "calling_number", None),
        called_number=getattr(event, "called_number", None),
        charge_number=getattr(event, "charge_number", None),
        outcome="rated",
        origin=place_of(record.origin),
    )


def _lateness(record: Outcome) -> tuple[int, int]:
    return record.attempt, record.revision if isinstance(record, Rated) else 0


def _as_it_stands(call: FoundCall, record: Outcome, zone: tzinfo) -> FoundCall:
    if isinstance(record, Rated):
        call.at = record.at.astimezone(zone)
        call.customer, call.element = record.customer, record.element
        call.duration_ms, call.amount = record.duration_ms, record.amount
    else:
        call.outcome = "skipped" if isinstance(record, Skipped) else "suspended"
        call.reason = record.reason
    return call
