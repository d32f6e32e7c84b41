"""Turns an input record into an event in its one spelling, or says why it cannot."""

import logging
import re
from datetime import UTC, datetime
from operator import attrgetter

import msgspec

from rating.events import (
    CALL_TIMES,
    EVENT_TYPES,
    Call,
    EventType,
    LnpQuery,
    TollFreeQuery,
    UsageEvent,
)
from rating.inputs import Problem, Readable, Reading, Received, Unreadable
from rating.numbers import read_cic, read_number
from topics.end_user_events import read_line, read_service
from topics.fields import YEARS, Malformed, build, field_name, find_text, in_utc, parse_object

log = logging.getLogger(__name__)


class _Typed(msgspec.Struct, gc=False):
    type: EventType


_SHAPES: dict[str, type[UsageEvent]] = {
    "cdr": Call,
    "lnp-query": LnpQuery,
    "toll-free-query": TollFreeQuery,
}
_TYPES = {shape: name for name, shape in _SHAPES.items()}
_FIELDS = {name: frozenset(shape.__struct_fields__) for name, shape in _SHAPES.items()}
_DECODERS = {name: msgspec.json.Decoder(shape).decode for name, shape in _SHAPES.items()}
_DECODERS[""] = msgspec.json.Decoder(UsageEvent).decode
_decode_type = msgspec.json.Decoder(_Typed).decode
_encode = msgspec.json.Encoder().encode
_call_times = attrgetter(*CALL_TIMES)
_FIRST, _LAST = (datetime(year, 1, 1, tzinfo=UTC) for year in (YEARS.start, YEARS.stop))
# msgspec rounds a seventh decimal, which could carry into the milliseconds.
_WOULD_CARRY = re.compile(rb"999[5-9](?<=\.\d{7})").search


def read(received: Received) -> Reading:
    """Never raises. Clean usage is decoded in one call; anything else is read field by field."""
    body = received.body
    try:
        if received.verdict is None and not _WOULD_CARRY(body):
            return _readable(received, _DECODERS[received.type](body))
    except (ValueError, KeyError, RecursionError, msgspec.DecodeError):
        pass
    return _read_with_care(received)


def read_again(received: Received) -> Reading:
    """For the event in a result, whose values already have their one spelling."""
    if received.type not in _SHAPES:
        return read(received)
    event = _DECODERS[received.type](received.body)
    times = filter(None, _call_times(event)) if isinstance(event, Call) else (event.at,)
    return Readable(received, received.type, event, received.body, min(times, default=None))


def declared_type(body: bytes) -> str:
    """The type that an event in a file says it is. Raises Malformed."""
    try:
        return _decode_type(body).type
    except (ValueError, RecursionError, msgspec.DecodeError):
        return _type_in(parse_object(body))


def _type_in(document: dict[str, object]) -> str:
    given = find_text(document, "type")
    if not given:
        raise Malformed("type is missing")
    name = field_name(given).replace("_", "-")
    if name not in EVENT_TYPES:
        raise Malformed(f"type must be one of {', '.join(EVENT_TYPES)}: {given!r}")
    return name


def _read_with_care(received: Received) -> Reading:
    kind, event_id = received.type or None, None
    try:
        document = parse_object(received.body)
        event_id = find_text(document, "id") or None
        kind = kind or _type_in(document)
        if received.verdict is not None:
            return Unreadable(received, kind, event_id, received.verdict)
        if kind in _SHAPES:
            return _read_if_clean(received, kind, document) or _readable(
                received, build(_SHAPES[kind], document)
            )
        event = read_line(document) if kind == "line" else read_service(document)
        return Readable(received, kind, event, _encode(event), event.at)
    except Malformed as error:
        problem = Problem("malformed", str(error))
    except Exception as error:  # One event's bug must not stop its neighbours.
        log.exception("reading failed at %s", received.origin)
        problem = Problem("internal_error", f"reading failed: {error!r}")
    return Unreadable(received, kind, event_id, received.verdict or problem)


def _read_if_clean(received: Received, kind: str, document: dict[str, object]) -> Readable | None:
    """The quick way for usage whose only oddities are empty fields, and fields of its sender's."""
    known = _FIELDS[kind]
    if _WOULD_CARRY(received.body) or not known.isdisjoint(
        map(field_name, document.keys() - known)
    ):
        return None
    ours = {name: value for name, value in document.items() if name in known and value != ""}
    try:
        return _readable(received, msgspec.convert(ours, _SHAPES[kind]))
    except (ValueError, msgspec.ValidationError):
        return None


def _readable(received: Received, event: UsageEvent) -> Readable:
    """Gives each value of a freshly decoded event its one spelling."""
    event.id, event.office = event.id.strip(), event.office.strip()
    if not event.id or not event.office:
        raise Malformed(f"{'office' if event.id else 'id'} is missing")
    if event.customer is not None:
        event.customer = event.customer.strip() or None
    if event.cic is not None:
        event.cic = read_cic(event.cic)
    if event.trunk_group is not None:
        event.trunk_group = event.trunk_group.strip() or None
    if event.called_number is not None:
        event.called_number = read_number(event.called_number)

    earliest: datetime | None
    if isinstance(event, Call):
        earliest = _tidy_call(event)
    else:
        earliest = event.at = in_utc(event.at)
        if isinstance(event, TollFreeQuery) and event.call_id is not None:
            event.call_id = event.call_id.strip() or None
    return Readable(received, _TYPES[type(event)], event, _encode(event), earliest)


def _tidy_call(call: Call) -> datetime | None:
    """Returns the call's earliest time."""
    if call.calling_number is not None:
        call.calling_number = read_number(call.calling_number)
    if call.charge_number is not None:
        call.charge_number = read_number(call.charge_number)
    if call.routing_number is not None:
        call.routing_number = read_number(call.routing_number)
    if call.jip is not None:
        call.jip = read_number(call.jip)
    earliest = None
    for at in _call_times(call):
        if at is not None:
            if at.tzinfo is not UTC or at.microsecond % 1000 or not _FIRST <= at < _LAST:
                return _convert_times(call)
            if earliest is None or at < earliest:
                earliest = at
    return earliest


def _convert_times(call: Call) -> datetime:
    times = []
    for name, at in zip(CALL_TIMES, _call_times(call), strict=True):
        if at is not None:
            times.append(in_utc(at))
            setattr(call, name, times[-1])
    return min(times)
