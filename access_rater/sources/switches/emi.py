"""ATIS EMI category 11: the access records that a tandem's owner sends to its end offices."""

import re
from collections.abc import Iterator
from datetime import datetime
from functools import partial

from access_rater.sources.converting import convert, skip_if_ruled_out
from access_rater.sources.drafts import Doubt, Draft, Fields, Skip, derived_id
from access_rater.sources.opening import Opened
from access_rater.sources.reader import Reader
from access_rater.sources.settings import Source
from access_rater.sources.settings.rules import RecordLayout
from access_rater.sources.text.spellings import Stamp
from access_rater.sources.text.times import Clock
from rating.config.files import decode_narrow
from rating.durations import TOLERANCE_MS
from rating.inputs import Received
from rating.numbers import is_toll_free
from topics.formats.fields import Malformed

# Each field's first and last position, from 1.
EMI_POSITIONS = {
    "record_id": (1, 6),
    "date": (7, 12),
    "from_length": (13, 14),
    "from_number": (15, 24),
    "to_length": (28, 29),
    "to_number": (30, 39),
    "direction": (40, 40),
    "trunk_group": (41, 44),
    "cic": (46, 49),
    "routing_method": (51, 51),
    "connect_time": (55, 60),
    "billable_time": (61, 67),
    "signaling_method": (81, 81),
    "dialled": (123, 132),
    "conversation_time": (150, 156),
    "originating_lrn": (157, 166),
    "originating_ocn": (167, 170),
    "terminating_lrn": (172, 181),
    "terminating_ocn": (182, 185),
}
_WIDTH = 210
_RECORD = re.compile(rb"(?:11|20)[0-9]{10}[^,;|\t]{55}.{100}")
_DIRECTIONS = {"1": "originating", "2": "terminating"}
_TOLL_FREE = ("110105", "110125")


def recognises(file: Opened) -> bool:
    return any(_RECORD.match(line) for _, line in file.head_lines())


def read(file: Opened, source: Source) -> Iterator[Received]:
    start = file.head.rstrip(b"\r\n\x1a")
    has_lines = len(start) < 2 * _WIDTH or b"\n" in start or b"\r" in start
    return convert(
        file.lines() if has_lines else _fixed_length_records(file), partial(_parse, source), source
    )


def _fixed_length_records(file: Opened) -> Iterator[Received]:
    """Cuts up a file that has no line endings, as a mainframe writes it."""
    rest, number = b"", 0
    for block in file.blocks():
        data = rest + block
        whole = len(data) - len(data) % _WIDTH
        for at in range(0, whole, _WIDTH):
            yield file.record(data[at : at + _WIDTH], number := number + 1)
        rest = data[whole:]
    if rest.strip(b" \r\n\x1a"):
        yield file.record(rest, number + 1)


def _parse(source: Source, line: bytes) -> Draft:
    text = decode_narrow(line).rstrip("\x1a")
    row = {name: text[first - 1 : last].strip() for name, (first, last) in EMI_POSITIONS.items()}
    kind = row["record_id"]
    if re.fullmatch(r"20[0-9]{4}", kind):
        raise Skip("not_a_call", f"a header or trailer, record {kind}")
    try:
        if not len(text.rstrip()) <= _WIDTH <= len(text):
            raise Malformed(f"the record has {len(text):,} characters, and must have {_WIDTH}")
        if not re.fullmatch(r"1101[0-9]{2}", kind):
            raise Malformed(f"record {kind!r} is not an access call, whose id starts with 1101")
        return Draft(_fields(text, row, source.clock), row.get)
    except (Malformed, Doubt):
        skip_if_ruled_out(row.get, source)
        raise


def _fields(text: str, row: dict[str, str], clock: Clock) -> Fields:
    if row["direction"] not in _DIRECTIONS:
        raise _wrong_field(row, "direction", "1 or 2")
    billable_ms = _length_ms(row, "billable_time")
    talk_ms = _length_ms(row, "conversation_time") if row["conversation_time"] else 0
    if talk_ms > billable_ms + TOLERANCE_MS:
        raise Doubt(
            "duration_disagrees",
            f"its conversation time, {row['conversation_time']}, is longer than its billable "
            f"time, {row['billable_time']}: ask the sender which is right",
        )
    called = _number(row, "to")
    dialled = _digits(row, "dialled", 10) if row["record_id"] in _TOLL_FREE else ""
    if row["record_id"] in _TOLL_FREE and not is_toll_free(dialled or called):
        raise _wrong_field(row, "dialled", "a toll-free number")
    translated = called if dialled not in ("", called) else ""
    return {
        "type": "cdr",
        "id": derived_id(text[:_WIDTH]),
        "direction": _DIRECTIONS[row["direction"]],
        "cic": _digits(row, "cic", 4),
        "trunk_group": _digits(row, "trunk_group", 4),
        "calling_number": _number(row, "from"),
        "called_number": dialled or called,
        "routing_number": _digits(row, "terminating_lrn", 10) or translated,
        "jip": _digits(row, "originating_lrn", 10)[:6],
        "start_at": _start(row, clock),
        "duration_ms": billable_ms,
    }


def _start(row: dict[str, str], clock: Clock) -> datetime:
    written = f"20{row['date']}T{row['connect_time']}"
    try:
        if re.fullmatch(r"[0-9]{8}T[0-9]{6}", written):
            return clock.place(Stamp(datetime.fromisoformat(written)))
    except ValueError:
        pass
    raise Malformed(f"{row['date']!r} and {row['connect_time']!r} are no real date and time")


def _length_ms(row: dict[str, str], name: str) -> int:
    if not (found := re.fullmatch(r"([0-9]{4})([0-5][0-9]{2})", row[name])):
        raise _wrong_field(row, name, "minutes, seconds up to 59 and tenths (MMMMSST)")
    return int(found[1]) * 60_000 + int(found[2]) * 100


def _number(row: dict[str, str], side: str) -> str:
    number = _digits(row, f"{side}_number", 10)
    if number and row[f"{side}_length"] != "10":
        raise _wrong_field(row, f"{side}_length", "10")
    return number


def _digits(row: dict[str, str], name: str, count: int) -> str:
    """Returns a field of so many digits, or an empty text if it is blank or all zeros."""
    if row[name] and not re.fullmatch(f"[0-9]{{{count}}}|0+", row[name]):
        raise _wrong_field(row, name, f"{count} digits")
    return row[name] if row[name].strip("0") else ""


def _wrong_field(row: dict[str, str], name: str, expected: str) -> Malformed:
    return Malformed(
        f"{name}, at position {EMI_POSITIONS[name][0]}, is {row[name]!r} and not {expected}: "
        "ask the sender for its layout"
    )


READER = Reader(
    name="emi",
    description="ATIS EMI records",
    recognises=recognises,
    read=read,
    layout=RecordLayout(list(EMI_POSITIONS)),
    gives_direction=True,
)
