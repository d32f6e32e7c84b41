"""Turns an input record into an event in its one spelling, or says why it cannot."""

import logging
import re

import msgspec

from rating.events import (
    CALL_TIMES,
    EVENT_TYPES,
    Call,
    Event,
    EventType,
    LineEvent,
    Service,
    UsageEvent,
    call_times,
)
from rating.inputs import Problem, Readable, Reading, Received, Unreadable
from topics.formats.end_user_events import read_line, read_service
from topics.formats.fields import AFTER_ZERO, Malformed, build, choose, field_name, find_text
from topics.formats.formerly import FORMERLY, former_reading
from topics.formats.misspellings import misspelt_field
from topics.formats.own_fields import OwnFields
from topics.formats.usage_events import SHAPES, read_parameters, readable_usage
from topics.formats.wrappers import Document, NoEvent, open_record

log = logging.getLogger(__name__)


class _Typed(msgspec.Struct, gc=False):
    type: EventType
    specversion: None = None  # a CloudEvent's type is its own


_ALL_SHAPES: dict[str, type[Event]] = {**SHAPES, "line": LineEvent, "service": Service}
_FIELDS = {name: frozenset(shape.__struct_fields__) for name, shape in _ALL_SHAPES.items()}
_STORED = {name: msgspec.json.Decoder(shape).decode for name, shape in _ALL_SHAPES.items()}
_DECODERS = {name: msgspec.json.Decoder(shape).decode for name, shape in SHAPES.items()}
_DECODERS[""] = msgspec.json.Decoder(UsageEvent).decode
_OWN_FIELDS = {name: OwnFields(shape) for name, shape in SHAPES.items()}
_decode_type = msgspec.json.Decoder(_Typed).decode
_encode = msgspec.json.Encoder().encode
# msgspec rounds a seventh decimal, which could carry into the milliseconds.
_WOULD_CARRY = re.compile(rb"999[5-9](?<=\.\d{7})").search
_SEMICOLON = ord(";")  # a number's parameters follow one


def read(received: Received) -> Reading:
    """Never raises. Clean usage is decoded in one call; anything else is read field by field."""
    body = received.body
    try:
        if received.verdict is None and _SEMICOLON not in body and not _WOULD_CARRY(body):
            try:
                event = _DECODERS[received.type](body)
            except msgspec.ValidationError:
                event = _OWN_FIELDS[received.type].decode(body)
            return readable_usage(received, event)
    except (ValueError, ArithmeticError, KeyError, RecursionError, msgspec.DecodeError):
        pass
    return _read_with_care(received)


def read_again(received: Received) -> Reading:
    """For the event in a result, whose values already have their one spelling."""
    if received.type not in _STORED:
        return read(received)
    event = _STORED[received.type](received.body)
    if not isinstance(event, Call):
        return Readable(received, received.type, event, received.body, event.at)
    earliest = min(filter(None, call_times(event)), default=None)
    if earliest is not None and earliest < AFTER_ZERO:  # the first release kept zero times
        for name, at in zip(CALL_TIMES, call_times(event), strict=True):
            setattr(event, name, at if at and at >= AFTER_ZERO else None)
        earliest = min(filter(None, call_times(event)), default=earliest)
    return Readable(received, received.type, event, received.body, earliest)


def declared_type(body: bytes) -> str:
    """The type that an event in a file says it is. Raises Malformed.

    A record that is known to hold no event counts as a call, and is given its reason when read.
    """
    try:
        return _decode_type(body).type
    except (ValueError, RecursionError, msgspec.DecodeError):
        pass
    try:
        return _type_in(open_record(body)[0])
    except NoEvent:
        return "cdr"


def ignored_names(received: Received) -> list[str]:
    """The names in a record's event that are none of its type's fields, as they were written."""
    try:
        document, _ = open_record(received.body)
        known = _FIELDS[received.type or _type_in(document)] | {"type", FORMERLY}
    except Malformed:
        return []
    return [name for name in document if field_name(name) not in known]


def _type_in(document: Document) -> str:
    given = find_text(document, "type")
    if not given:
        raise Malformed("type is missing")
    if (name := choose(EVENT_TYPES, given)) is None:
        raise Malformed(f"type must be one of {', '.join(EVENT_TYPES)}: {given!r}")
    return name


def _read_with_care(received: Received) -> Reading:
    kind, event_id = received.type or None, None
    try:
        document, wrapped = open_record(received.body)
        event_id = find_text(document, "id") or None
        kind = kind or _type_in(document)
        if received.verdict is not None:
            return Unreadable(received, kind, event_id, received.verdict)
        reading = _read_if_clean(received, kind, document) or _read_fields(received, kind, document)
        reading.wrapped = wrapped
        return reading
    except NoEvent as error:
        problem = error.problem
    except Malformed as error:
        problem = Problem("malformed", str(error))
    except Exception as error:  # One event's bug must not stop its neighbours.
        log.exception("reading failed at %s", received.origin)
        problem = Problem("internal_error", f"reading failed: {error!r}")
    return Unreadable(received, kind, event_id, received.verdict or problem)


def _read_if_clean(received: Received, kind: str, document: Document) -> Readable | None:
    """The quick way for usage whose only oddities are empty fields, and fields of its sender's."""
    known = _FIELDS[kind]
    if kind not in SHAPES or FORMERLY in document:
        return None
    if not known.isdisjoint(map(field_name, others := document.keys() - known)):
        return None
    _OWN_FIELDS[kind].learn(others)
    ours = {name: value for name, value in document.items() if name in known and value != ""}
    if _WOULD_CARRY(received.body) or (_SEMICOLON in received.body and ";" in str(ours)):
        return None
    try:
        return readable_usage(received, msgspec.convert(ours, SHAPES[kind]))
    except (ValueError, OverflowError, msgspec.ValidationError):
        return None


def _read_fields(received: Received, kind: str, document: Document) -> Readable:
    if kind in SHAPES:
        reading = readable_usage(received, read_parameters(build(SHAPES[kind], document)))
    else:
        event = read_line(document) if kind == "line" else read_service(document)
        reading = Readable(received, kind, event, _encode(event), event.at)
        reading.doubt = misspelt_field(kind, document)
    former = former_reading(received, kind, document)
    reading.former = former if former and former.fields != reading.fields else None
    return reading
