"""Finds the event inside what a sender's tools put around it, or says what came instead."""

import base64
import re
from contextlib import suppress
from typing import Any

from rating.events import CALL_TIMES, EVENT_TYPES
from rating.inputs import Problem
from topics.formats.fields import Malformed, field_name, parse_json, parse_object

Document = dict[str, Any]

DELETED = Problem("deleted", "the sender reports a deletion, which never reverses a charge")
DELETED_MARK = "__deleted"  # Debezium's, once flattened by ExtractNewRecordState
_AS_JSON = "set the sender's value.converter to org.apache.kafka.connect.json.JsonConverter"
_BINARY = f"only JSON is read: {_AS_JSON}, or its value.serializer to KafkaJsonSchemaSerializer"
_AVRO = Problem("avro", f"the record seems to be Avro, and {_BINARY}")
_PROTOBUF = Problem("protobuf", f"the record seems to be Protobuf, and {_BINARY}")
_ARRAY = Problem(
    "array",
    "the record is a JSON array: turn off the sender's batch mode, or split the array "
    "(Logstash's split filter), so that each record is one event",
)
_LOGSTASH = Problem(
    "logstash_plain",
    "the record is a line of Logstash's plain codec: set codec => json in its kafka output",
)

_MAX_LAYERS = 8
_EVENT_MARKS = frozenset({"direction", "at", "duration_ms", *CALL_TIMES})
_SHIPPED_IN = ("message", "log", "json")
_REGISTRY_BYTES = 5  # a zero, and the schema's id
_AVRO_STARTS = (b"Obj\x01", b"\xc3\x01")  # a container file, and a single object
_LOGSTASH_LINE = re.compile(rb"\d{4}-\d\d-\d\dT[\d:.]+Z \S")
_VARINT = re.compile(rb"[\x80-\xff]{0,9}[\x00-\x7f]")
_CONTROL = re.compile(rb"[\x00-\x08\x0e-\x1f]")


class NoEvent(Malformed):
    """The record is of a known kind that holds no event to read."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem.message)
        self.problem = problem


def open_record(body: bytes) -> tuple[Document, bool]:
    """The event in a record, and whether it was wrapped. Raises Malformed or NoEvent."""
    framed = body[:1] == b"\0" and len(body) > _REGISTRY_BYTES
    content = body[_REGISTRY_BYTES:] if framed else body
    try:
        outer = parse_json(content)
    except Malformed:
        if problem := _foreign(content, framed):
            raise NoEvent(problem) from None
        raise
    event = unwrap(_object(outer, "the record"))
    return event, framed or event is not outer


def unwrap(document: Document) -> Document:
    """The event inside any wrappers, or the same object if it has none."""
    for _ in range(_MAX_LAYERS):
        inner = _inside(document)
        if inner is None:
            return document
        document = inner
    raise Malformed(f"the record has {_MAX_LAYERS} or more wrappers")


def _inside(document: Document) -> Document | None:
    if DELETED_MARK in document and str(document[DELETED_MARK]).lower() == "true":
        raise NoEvent(DELETED)
    if _is_event(document):
        return None
    if "schema" in document and "payload" in document:
        return _object(document["payload"], "Kafka Connect's payload")
    if document.get("op") in ("d", "t", "m") and ("source" in document or "before" in document):
        raise NoEvent(DELETED)  # a delete, a truncation, or a message that is no row
    if "after" in document and ("op" in document or "before" in document or len(document) == 1):
        return _object(document["after"], "Debezium's after")
    if "specversion" in document:
        return _cloud_event(document)
    return _shipped(document)


def _is_event(document: Document) -> bool:
    return not _EVENT_MARKS.isdisjoint(map(field_name, document))


def _cloud_event(document: Document) -> Document:
    """Its type stands in for the event's, where that ends in one: `com.example.cdr`."""
    data = document.get("data")
    if data is None:
        try:
            data = parse_object(base64.b64decode(document["data_base64"]))
        except (KeyError, TypeError, ValueError):
            raise Malformed("the CloudEvent has no JSON in data or data_base64") from None
    event = _object(data, "the CloudEvent's data")
    kind = str(document.get("type")).rpartition(".")[2]
    untyped = kind in EVENT_TYPES and "type" not in map(field_name, event)
    return event | {"type": kind} if untyped else event


def _shipped(document: Document) -> Document | None:
    """Filebeat, Fluent Bit and Logstash put a line of a file beside a timestamp."""
    for name in _SHIPPED_IN:
        value = document.get(name)
        if isinstance(value, str):
            if "@timestamp" in document:
                return _object(value, f"the shipper's {name}")
            with suppress(Malformed):
                value = parse_json(_bytes(value))
        if isinstance(value, dict) and (_is_event(value) or "specversion" in value):
            return value
    return None


def _object(value: Any, what: str) -> Document:
    if value is None:
        raise NoEvent(DELETED)  # a tombstone
    if isinstance(value, str):
        with suppress(Malformed):
            value = parse_json(_bytes(value))
    if isinstance(value, list) and value and isinstance(value[0], dict):
        raise NoEvent(_ARRAY)
    if not isinstance(value, dict):
        raise Malformed(f"{what} is not a JSON object")
    return value


def _bytes(text: str) -> bytes:
    return text.encode(errors="backslashreplace")


def _foreign(content: bytes, framed: bool) -> Problem | None:
    if content.lstrip().startswith(b'{"'):
        return None
    if framed:
        # Protobuf first says which message of its schema this is: a count, and that many numbers.
        count, at = _varint(content, 0)
        for _ in range(min(count // 2, _MAX_LAYERS)):
            _, at = _varint(content, at)
        return _PROTOBUF if _is_protobuf(content, at) else _AVRO
    if content.startswith(_AVRO_STARTS):
        return _AVRO
    if _LOGSTASH_LINE.match(content):
        return _LOGSTASH
    return _PROTOBUF if _CONTROL.search(content) and _is_protobuf(content, 0) else None


def _is_protobuf(content: bytes, at: int) -> bool:
    """True if numbered fields fill it exactly."""
    tag = 0
    while at < len(content):
        tag, at = _varint(content, at)
        wire_type = tag & 7
        if tag < 8 or wire_type not in (0, 1, 2, 5):
            return False
        if wire_type in (1, 5):
            at += 8 if wire_type == 1 else 4
        else:
            number, at = _varint(content, at)
            at += number if wire_type == 2 else 0
    return tag > 0 and at == len(content)


def _varint(content: bytes, at: int) -> tuple[int, int]:
    """The number and where it ends, which is past the content if there is none."""
    if (found := _VARINT.match(content, at)) is None:
        return 0, len(content) + 1
    return sum((byte & 0x7F) << 7 * place for place, byte in enumerate(found[0])), found.end()
