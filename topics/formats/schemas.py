"""JSON Schemas and an AsyncAPI description of the public topics, made from the record types."""

from dataclasses import dataclass
from typing import Any

import msgspec
from msgspec import Struct

from rating.activity import Day
from rating.events import Call, LineEvent, LnpQuery, Service, TollFreeQuery
from rating.outcomes import VERSION, Rated, Skipped, Suspended
from rating.receivables.entries import Entry
from rating.statements import Manifest, Statement
from rating.totals import TotalLine
from topics.formats.trail import TrailEntry
from topics.names import Topics

Json = dict[str, Any]

_DECIMAL = r"^-?[0-9]+(\.[0-9]+)?$"
_PATTERNS = {
    "period": r"^[0-9]{4}-[0-9]{2}$",
    **dict.fromkeys(("amount", "earlier_amount", "rate", "total", "change"), _DECIMAL),
    **dict.fromkeys(("quantity", "earlier_quantity", "exact_quantity"), _DECIMAL),
}
_LIBERAL = " This is the clean form; senders may also use the other spellings of docs/events.md."


@dataclass(frozen=True, slots=True)
class _Topic:
    name: str
    shape: type[Struct]
    about: str
    is_input: bool = False


_NAMES = Topics("")
PUBLIC_TOPICS = (
    _Topic("cdr", Call, "One call, with its signal times or its duration.", True),
    _Topic("lnp-query", LnpQuery, "One number portability query.", True),
    _Topic("toll-free-query", TollFreeQuery, "One toll-free database query.", True),
    _Topic("line", LineEvent, "One change to an end user's line.", True),
    _Topic("service", Service, "One one-time charge or credit.", True),
    _Topic(_NAMES.rated, Rated, "A charge or its reversal, keyed by `key`."),
    _Topic(_NAMES.skipped, Skipped, "A duplicate, or an event that bears no charge."),
    _Topic(_NAMES.suspense, Suspended, "An input that needs a fix, with its bytes."),
    _Topic(_NAMES.totals, TotalLine, "A total line's current value. Compacted."),
    _Topic(_NAMES.daily, Day, "A customer's usage on one day at one office. Compacted."),
    _Topic(_NAMES.statements, Statement, "A customer's closed month, or one part of it."),
    _Topic(_NAMES.manifests, Manifest, "A close's counts and total, after all its statements."),
    _Topic(_NAMES.accounts, Entry, "A payment, dispute or adjustment in a customer's account."),
    _Topic(
        _NAMES.trail, TrailEntry, "The start or the end of an action: who did what, when and why."
    ),
)


def schemas() -> dict[str, Json]:
    """By topic name, without the prefix. Draft 7, which AsyncAPI tools read."""
    return {topic.name: _schema(topic) for topic in PUBLIC_TOPICS}


def asyncapi(release: str) -> Json:
    """Refers to each schema as `<topic>.json`, beside itself."""
    channels, operations = {}, {}
    for topic in PUBLIC_TOPICS:
        channels[topic.name] = {
            "address": "{prefix}" + topic.name,
            "description": topic.about,
            "parameters": {"prefix": {"default": "access.", "description": "The --prefix option."}},
            "messages": {"record": {"payload": {"$ref": f"./{topic.name}.json"}}},
        }
        action = "receive" if topic.is_input else "send"
        channel = {"$ref": f"#/channels/{topic.name}"}
        operations[f"{action}-{topic.name}"] = {"action": action, "channel": channel}
    return {
        "asyncapi": "3.0.0",
        "info": {
            "title": "access-rater",
            "version": release,
            "description": "Read results with isolation.level=read_committed.",
        },
        "defaultContentType": "application/json",
        "servers": {"local": {"host": "127.0.0.1:9092", "protocol": "kafka"}},
        "channels": channels,
        "operations": operations,
    }


def _schema(topic: _Topic) -> Json:
    _, definitions = msgspec.json.schema_components(
        [topic.shape], ref_template="#/definitions/{name}"
    )
    for definition in definitions.values():
        definition.pop("description", None)
        definition.pop("additionalProperties", None)  # either side may gain fields
        for name, field in definition["properties"].items():
            _refine(name, field, is_input=topic.is_input)
    root = definitions.pop(topic.shape.__name__)
    if topic.is_input:
        root["required"].remove("type")  # on Kafka, the topic says it
    else:
        root["properties"]["v"] = {"const": VERSION}
        if not topic.shape.__struct_config__.omit_defaults:
            fields = msgspec.structs.fields(topic.shape)
            root["required"] = [f.encode_name for f in fields if f.default is not msgspec.UNSET]
    return {
        "$schema": "http://json-schema.org/draft-07/schema#",
        **root,
        "title": topic.name,
        "description": topic.about + (_LIBERAL if topic.is_input else ""),
        **({"definitions": definitions} if definitions else {}),
    }


def _refine(name: str, field: Json, *, is_input: bool) -> None:
    """Adds what the Python types cannot say."""
    if name == "event":
        field.clear()
        field["description"] = "What was rated, as it was read."
    for option in field.get("anyOf", [field]):
        if items := option.pop("prefixItems", None):
            option["items"] = items
        if option.get("type") == "string":
            if is_input and option.get("format") == "decimal":
                option.update(type=["string", "number"], pattern=_DECIMAL)
                del option["format"]
            elif name in _PATTERNS:
                option.pop("format", None)
                option["pattern"] = _PATTERNS[name]
            elif name.endswith("_at") or name == "at":
                option["format"] = "date-time"
