"""The accounting files (.ACT) of Ribbon and Sonus session border controllers."""

import re
from collections.abc import Iterator
from datetime import datetime, timedelta
from functools import partial

from access_rater.sources.converting import convert
from access_rater.sources.drafts import Draft, Fields, Skip, cell_in, derived_id
from access_rater.sources.opening import Opened
from access_rater.sources.reader import Reader
from access_rater.sources.settings import Source
from access_rater.sources.settings.rules import RecordLayout, Rule
from access_rater.sources.switches.calls import call_fields, own_length_ms
from access_rater.sources.text.cells import delimiter_for, digits, head_rows, split
from access_rater.sources.text.spellings import Stamp
from access_rater.sources.text.times import Clock
from rating.inputs import Received
from rating.numbers import is_toll_free, read_number
from topics.formats.fields import Malformed

_CALLS = ("STOP", "ATTEMPT")
_NOT_CALLS = ("START", "INTERMEDIATE", "REBOOT", "SWITCHOVER", "SW_CHANGE")
# Each field's position, from 1, in a STOP and in an ATTEMPT. 0 is none.
_POSITIONS = {
    "record_type": (1, 1),
    "gateway": (2, 2),
    "accounting_id": (3, 3),
    "start_date": (6, 6),
    "start_time": (7, 7),
    "ticks_to_answer": (10, 0),
    "end_date": (11, 105),
    "end_time": (12, 10),
    "ticks_in_service": (14, 0),
    "disconnect_reason": (15, 12),
    "transit_network": (19, 16),
    "calling": (20, 17),
    "called": (21, 18),
    "before_translation": (24, 21),
    "billing_number": (28, 25),
    "ingress_trunk_group": (34, 31),
    "jip": (44, 37),
    "carrier_code": (45, 38),
    "ticks_to_exit_received": (48, 41),
    "ticks_to_exit_generated": (49, 42),
    "dialled": (60, 53),
    "egress_trunk_group": (68, 58),
    "charge_number": (76, 66),
    "sequence": (127, 117),
}
_COUNTS = [name for name in _POSITIONS if name.startswith(("ticks", "sequence"))]
_TICK = timedelta(milliseconds=10)
_HEADER = re.compile(r"(Sonus Networks|Ribbon Communications)\b")
_ACCOUNTING_ID = re.compile(r"0[xX][0-9A-Fa-f]{1,16}")


def recognises(file: Opened) -> bool:
    return delimiter_for(file, _fits) is not None or bool(
        _HEADER.match(file.head[:30].decode("latin-1"))
    )


def read(file: Opened, source: Source) -> Iterator[Received]:
    delimiter = delimiter_for(file, _fits) or ","
    dates = [row[5] for _, row in head_rows(file, delimiter) if _fits(row) and len(row) > 5]
    clock = source.clock.for_file(dates, usual="month-first")

    def parse(line: bytes) -> Draft | None:
        cells = split(line, delimiter)
        kind = cells[0].upper()
        if kind in _CALLS:
            return _draft(_named(cells, kind), cells, clock)
        if kind in _NOT_CALLS:
            raise Skip("not_a_call", f"a {kind} record")
        if not any(cells) or _HEADER.match(cells[0]) or "FILE ADMINISTRATIVELY CLOSED" in kind:
            return None
        raise Malformed(f"{cells[0][:40]!r} is not a type of Ribbon record")

    return convert(file.lines(), parse, source)


def _fits(cells: list[str]) -> bool:
    return len(cells) > 2 and cells[0].upper() in (*_CALLS, *_NOT_CALLS)


def _named(cells: list[str], kind: str) -> dict[str, str]:
    column = _CALLS.index(kind)
    if len(cells) <= (least := _POSITIONS["sequence"][column]):
        raise Malformed(f"the {kind} record has {len(cells)} fields; a whole one has over {least}")
    row = {name: cells[at[column] - 1] if at[column] else "" for name, at in _POSITIONS.items()}
    row |= {name: digits(name, row[name]) for name in _COUNTS if not row[name].isdecimal()}
    if not _ACCOUNTING_ID.fullmatch(row["accounting_id"]):
        raise Malformed(f"the accounting id {row['accounting_id'][:40]!r} is not hexadecimal")
    if not re.fullmatch(r"[0-9]{0,10}", row["sequence"]):
        raise Malformed(f"the fields are shifted: {row['sequence'][:40]!r} is no sequence number")
    return row


def _draft(row: dict[str, str], cells: list[str], clock: Clock) -> Draft:
    start = clock.read("the start", f"{row['start_date']} {row['start_time']}")
    end_date = "" if clock.is_absent(row["end_date"]) else row["end_date"]
    end = clock.read("the disconnect", f"{end_date or row['start_date']} {row['end_time']}")
    if not end_date and end.at < start.at - timedelta(hours=1):
        end = end._replace(at=end.at + timedelta(days=1))
    # A call can have several records, and each that was tried on another route is a leg.
    leg = derived_id(row["record_type"], row["sequence"], row["egress_trunk_group"])
    if row["record_type"].upper() == "ATTEMPT":
        leg = derived_id(leg, end.at.isoformat())
    call, numbers = f"{row['gateway']}-{row['accounting_id']}", _numbers(row)
    fields = {"id": f"{call}-{leg[:12]}", "cic": _carrier(row["carrier_code"]), **numbers}
    former = fields | _signals(row, start, end, clock.former()) if not end.has_seconds else None
    fields |= _signals(row, start, end, clock)
    if ";" in row["called"]:
        fields, former = fields | _with_parameters(row), former or fields
    return Draft(fields, cell_in(row, cells), partial(_carriers_trunk, row), former, call)


def _carriers_trunk(row: dict[str, str], call: Fields, _: Rule | None) -> Fields:
    """A call keeps its ingress channel through every attempt, and has one on each egress group."""
    name = f"{row['gateway']}-{row['accounting_id']}"
    if call.get("direction") == "terminating":
        return {"trunk_group": row["ingress_trunk_group"], "carrier_channel": f"{name}/in"}
    return {
        "trunk_group": row["egress_trunk_group"],
        "cic": _carrier(row["carrier_code"]) or _carrier(row["transit_network"]),
        "carrier_channel": f"{name}/out/{row['egress_trunk_group']}",
    }


def _numbers(row: dict[str, str]) -> Fields:
    """After a toll-free or LNP translation, the called field holds the number it was routed by."""
    dialled = row["dialled"] if is_toll_free(read_number(row["dialled"])) else ""
    called = dialled or row["before_translation"] or row["called"]
    translated = read_number(called) != read_number(row["called"])
    return {
        "calling_number": row["calling"],
        "called_number": called,
        "routing_number": row["called"] if translated else None,
        "charge_number": row["charge_number"] or row["billing_number"],
        "jip": row["jip"],
    }


def _with_parameters(row: dict[str, str]) -> Fields:
    """A dip's parameters stand on the number that was routed, and speak of the one dialled."""
    routed, _, parameters = row["called"].partition(";")
    numbers = _numbers(row | {"called": routed})
    if numbers["called_number"] == routed:
        return numbers | {"called_number": row["called"]}
    return numbers | {
        "called_number": f"{read_number(numbers['called_number'])};{parameters}",
        "routing_number": numbers["routing_number"] and row["called"],
    }


def _signals(row: dict[str, str], start: Stamp, end: Stamp, clock: Clock) -> Fields:
    to_answer, in_service = _elapsed(row, "ticks_to_answer"), _elapsed(row, "ticks_in_service")
    answered = row["record_type"].upper() == "STOP"
    if not answered and not end.has_seconds:
        raise Malformed("the times have lost their seconds, and an ATTEMPT has no duration")
    set_up, hang_up = clock.span(start, end, to_answer + in_service if answered else None)
    to_exit = _elapsed(row, "ticks_to_exit_received") or _elapsed(row, "ticks_to_exit_generated")
    exit_at: datetime | None = set_up + to_exit if to_exit else None
    answer = set_up + to_answer if answered else None
    call = call_fields(set_up, answer, hang_up)
    whole = to_answer + in_service if row["ticks_to_answer"] and row["ticks_in_service"] else None
    return call | {"exit_at": exit_at, "elapsed_ms": own_length_ms(call, whole, in_service)}


def _elapsed(row: dict[str, str], name: str) -> timedelta:
    if not re.fullmatch(r"[0-9]{0,10}", row[name]):
        raise Malformed(f"{name} {row[name][:40]!r} is not a number")
    return int(row[name] or 0) * _TICK


def _carrier(code: str) -> str | None:
    return code if code.strip("0") else None


READER = Reader(
    name="ribbon",
    description="Ribbon/Sonus accounting records",
    recognises=recognises,
    read=read,
    layout=RecordLayout(list(_POSITIONS), is_delimited=True),
)
