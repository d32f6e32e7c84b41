"""Telcordia's Billing AMA Format: binary records of packed decimal fields."""

import re
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from functools import partial
from itertools import count

from access_rater.sources.converting import convert
from access_rater.sources.drafts import Draft, Fields, Skip, derived_id
from access_rater.sources.opening import Opened
from access_rater.sources.reader import Reader
from access_rater.sources.settings import Source
from access_rater.sources.settings.rules import RecordLayout
from access_rater.sources.text.spellings import Stamp
from access_rater.sources.text.times import Clock
from rating.inputs import MAX_EVENT_BYTES, Received
from topics.formats.fields import Malformed

_SIGNED = re.escape(bytes(range(0x0C, 0xA0, 0x10)))
# A likely length, two zeros, a marker that no decimal field can hold, and the first field's sign.
_START = re.compile(
    rb"(?:\x00[\x14-\xff]|[\x01-\x07].)\x00\x00[\xaa\xab](?=..[%b])" % _SIGNED, re.DOTALL
)
_START_BYTES = 8
# Padding, an AMADNS file header and a block's descriptor stand between records.
_FRAMING = re.compile(rb"[\x00\xff]*+(\x1c.{27})?(..\x00\x00)?|\x00.\x00\x00", re.DOTALL)
_LRN_MODULE = re.compile(r"(?<![0-9])(?:719|720)c00([12])c0([0-9]{10})c")
# The called party's module, up to the digit that says its LRN came from the database.
_LNP_DIP = re.compile(r"(?<![0-9])(?:719c002c.{12}|720c002c.{38})1.{6}c")

# Fields and their digits. Each is followed by a sign, so it fills whole bytes.
# A field marked ? is only for rules to match, and may hold anything.
_COMMON = (
    "structure:5 call_type:3 sensor_type?:3 sensor_id:7 office_type?:3 recording_office:7 date?:5 "
    "timing_indicator?:5 study_indicator?:7 answer_indicator?:1 sampled?:1 operator?:1 "
    "service_feature?:3"
)
_CALLING = "calling_npa:3 calling:7"
_CALLED = "overseas:1 called_npa:5 called:7 connect_time?:7 talk_time?:9"
_CARRIER = (
    "carrier:5 carrier_date:5 carrier_time:7 carrier_elapsed:9 call_event_status?:3 trunk:5 route:1"
)
_DIALLING = "dialling_indicator?:1 ani_indicator?:1"
_STRUCTURES = {
    "0625": f"{_COMMON} {_CALLING} {_CALLED} {_CARRIER} {_DIALLING}",
    "0653": f"{_COMMON} {_CALLED} {_CARRIER}",
    "0360": f"{_COMMON} {_CALLING} dialled_npa:3 dialled:7 {_CALLED} {_CARRIER} {_DIALLING} "
    "rao?:3 lata?:3",
}
_RULE_CELLS = (
    "structure call_type sensor_type sensor_id office_type recording_office date timing_indicator "
    "study_indicator answer_indicator sampled operator service_feature overseas connect_time "
    "talk_time carrier carrier_date carrier_time carrier_elapsed call_event_status "
    "dialling_indicator ani_indicator rao lata cic trunk_group routing routing_number jip"
).split()
_DIRECTIONS = {"110": "originating", "119": "terminating", "141": "originating"}
_ROUTINGS = {"0": "direct", "1": "tandem"}


def _layout(fields: str) -> re.Pattern[str]:
    """Returns the pattern of a structure's fields, each in its place. An unused one is all f's."""
    pattern = ""
    for name, digits in (field.split(":") for field in fields.split()):
        digit, sign = (".", "[cdf]") if name.endswith("?") else ("[0-9]", "c")
        pattern += f"(?:f{{{digits}}}[fc]|(?P<{name.rstrip('?')}>{digit}{{{digits}}}){sign})"
    return re.compile(pattern)


_LAYOUTS = {structure: _layout(fields) for structure, fields in _STRUCTURES.items()}


def recognises(file: Opened) -> bool:
    only_header = len(file.head) == 28 and file.head.startswith(b"\x1c")
    return only_header or _START.search(file.head) is not None


def read(file: Opened, source: Source) -> Iterator[Received]:
    this_year = (datetime.now(UTC) + timedelta(days=1)).year
    records = map(file.record, _records(file), count(1))
    return convert(records, partial(_parse, source.clock, this_year), source)


def _records(file: Opened) -> Iterator[bytes]:
    """Cuts the file at the records' starts, so that a damaged length costs only one record."""
    rest = b""
    for block in file.blocks():
        data, at = rest + block, 0
        for found in _START.finditer(data):
            yield from _with_remainder(data[at : found.start()])
            at = found.start()
        rest = data[at:]
        if len(rest) > 2 * MAX_EVENT_BYTES:
            yield from _with_remainder(rest[:-_START_BYTES])
            rest = rest[-_START_BYTES:]
    yield from _with_remainder(rest)


def _with_remainder(piece: bytes) -> Iterator[bytes]:
    length = int.from_bytes(piece[:2]) if _START.match(piece) else 0
    if length >= _START_BYTES:
        yield piece[:length]
        piece = piece[length:]
    if not _FRAMING.fullmatch(piece):
        yield piece


def _parse(clock: Clock, this_year: int, record: bytes) -> Draft:
    if not _START.match(record):
        raise Malformed(f"{len(record):,} bytes do not start as a BAF record does")
    if (length := int.from_bytes(record[:2])) != len(record):
        raise Malformed(f"the record has {len(record)} bytes, and its descriptor says {length}")
    if record[4] == 0xAB:
        raise Malformed("the switch flagged the record as having errors")
    digits = record[5:].hex()
    has_modules, structure, call_type = digits[0] == "4", digits[1:5], digits[6:9]
    what = f"structure {structure}, call type {call_type}"
    if structure not in _LAYOUTS:
        if call_type in _DIRECTIONS or not f"{structure}{call_type}".isdigit():
            raise Malformed(f"{what} is not a layout that this release reads")
        raise Skip("not_a_call" if structure[0] == "9" else "not_access_traffic", what)
    found = _LAYOUTS[structure].match(digits)
    if found is None or (found.end() < len(digits)) != has_modules:
        raise Malformed(f"the fields do not fit {what}")
    row, modules = found.groupdict("") | {"structure": structure}, digits[found.end() :]
    fields = {
        "type": "cdr",
        "id": derived_id(digits),
        "direction": _DIRECTIONS.get(call_type),
        "routing": _ROUTINGS.get(row["route"]),
        "cic": row["carrier"][:4] if row["carrier"][:4].strip("0") else None,
        "trunk_group": row["trunk"][1:],
        **_numbers(row, modules),
        **_carrier_time(row, clock, this_year),
    }
    is_later_part = row["timing_indicator"][2:3] not in ("", "0", "1")
    return Draft(fields, row.get, continues=is_later_part, lnp_dip=bool(_LNP_DIP.search(modules)))


def _numbers(row: dict[str, str], modules: str) -> Fields:
    calling = row.get("calling_npa", "") + row.get("calling", "")
    dialled = row.get("dialled_npa", "") + row.get("dialled", "")
    called = (row["called_npa"] + row["called"]).lstrip("0")
    if called and row["overseas"] not in ("", "0", "1"):
        called = f"+{called}"
    lrns = dict(_LRN_MODULE.findall(modules))
    return {
        "calling_number": calling.lstrip("0"),
        "called_number": dialled or called,
        "routing_number": lrns.get("2", "").lstrip("0") or (called if dialled else None),
        "jip": lrns.get("1", "").lstrip("0")[:6],
    }


def _carrier_time(row: dict[str, str], clock: Clock, this_year: int) -> Fields:
    """A date has one digit of its year: it is the latest such year that has begun."""
    date, time, elapsed = (row[f"carrier_{name}"] for name in ("date", "time", "elapsed"))
    if not (date and time and elapsed):
        raise Malformed("the carrier's connect date, time or elapsed time is not filled in")
    year = this_year - (this_year - int(date[0])) % 10
    try:
        start = datetime.fromisoformat(f"{year}{date[1:]}T{time[:6]}.{time[6]}")
    except ValueError:
        raise Malformed(f"the carrier's connect time {date} {time} is no real time") from None
    minutes, tenths = int(elapsed[1:6]), int(elapsed[6:])
    if tenths >= 600:
        raise Malformed(f"the carrier's elapsed time {elapsed} has over 59 seconds")
    return {"start_at": clock.place(Stamp(start)), "duration_ms": minutes * 60_000 + tenths * 100}


READER = Reader(
    name="baf",
    description="Telcordia BAF",
    recognises=recognises,
    read=read,
    layout=RecordLayout(_RULE_CELLS, shows_lnp_dips=True),
    gives_direction=True,
)
