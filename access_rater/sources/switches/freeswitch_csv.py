"""FreeSWITCH's mod_cdr_csv, with its shipped or its built-in template."""

import re
from collections.abc import Iterator
from contextlib import suppress
from functools import partial

from access_rater.sources.converting import convert
from access_rater.sources.drafts import Draft, Fields, Skip, cell_in
from access_rater.sources.opening import Opened
from access_rater.sources.reader import Reader
from access_rater.sources.settings import Source
from access_rater.sources.settings.rules import RecordLayout, Rule
from access_rater.sources.switches.calls import (
    Stamps,
    is_added_header,
    stamped_call,
    under_added_header,
)
from access_rater.sources.text.cells import delimiter_for, split
from access_rater.sources.text.times import Clock
from rating.config.files import decode_narrow
from rating.inputs import Received
from topics.formats.fields import Malformed

_NAMES = (
    "caller_id_name caller_id_number destination_number context start_stamp answer_stamp "
    "end_stamp duration billsec hangup_cause uuid bleg_uuid accountcode read_codec write_codec"
).split()
_BUILT_IN_WIDTH = 13
_LEGS_REMEMBERED = 1000
_TIMES = ("start_stamp", "answer_stamp", "end_stamp")
_CAUSE = re.compile(r"[A-Z][A-Z_0-9]+")
_BETWEEN_QUOTES = re.compile(r'", ?"')


def recognises(file: Opened) -> bool:
    return bool(_first_rows(file, _delimiter(file)))


def read(file: Opened, source: Source) -> Iterator[Received]:
    delimiter = _delimiter(file)
    rows = _first_rows(file, delimiter)
    clock = source.clock.for_file([row[name] for row in rows for name in _TIMES])
    calls: dict[str, str] = {}

    def parse(line: bytes) -> Draft | None:
        cells = _cells(line, delimiter)
        if row := _named(cells):
            return _draft(row, cells, clock, calls)
        if not any(cells) or is_added_header(cells):
            return None
        raise Malformed(f"the row's {len(cells)} cells are not in the order of mod_cdr_csv")

    return convert(under_added_header(file, delimiter), parse, source)


def _draft(row: dict[str, str], cells: list[str], clock: Clock, calls: dict[str, str]) -> Draft:
    stamps = Stamps(*(row[name] for name in (*_TIMES, "duration", "billsec")))
    caller, called = row["caller_id_number"], row["destination_number"]
    others = {"id": row["uuid"], "calling_number": caller, "called_number": called}
    fields, former = stamped_call(stamps, clock, others)
    if _is_outbound(row) and caller == called:  # The switch gave the called party as the caller.
        fields, former = fields | {"calling_number": None}, former or fields
    return Draft(fields, cell_in(row, cells), partial(_legs, row), former, _call_of(row, calls))


def _is_outbound(row: dict[str, str]) -> bool:
    return row["caller_id_name"].lower() == "outbound call"


def _call_of(row: dict[str, str], calls: dict[str, str]) -> str:
    """Returns the uuid of the call's B leg. `calls` settles it for legs that name each other."""
    own, other = row["uuid"], row["bleg_uuid"]
    if not other:
        return own
    calls[own] = calls.get(other) or (own if _is_outbound(row) else other)
    if len(calls) > _LEGS_REMEMBERED:
        del calls[next(iter(calls))]
    return calls[own]


def _legs(row: dict[str, str], call: Fields, _: Rule | None) -> Fields:
    """Returns the leg's channel, which the other leg shares if it has the same carrier."""
    if row["hangup_cause"] == "LOSE_RACE" and call.get("direction") == "terminating":
        raise Skip("not_a_call", "a phone that rang in vain: its call is rated from the A leg")
    carrier = call.get("customer") or call.get("cic") or call.get("trunk_group", "")
    return {
        "carrier_channel": f"{carrier}/{row['uuid']}",
        "channel_alias": row["bleg_uuid"] and f"{carrier}/{row['bleg_uuid']}",
    }


def _delimiter(file: Opened) -> str:
    return delimiter_for(file, _named) or ","


def _first_rows(file: Opened, delimiter: str) -> list[dict[str, str]]:
    rows = []
    for _, line in file.head_lines():
        with suppress(Malformed):
            rows.append(_named(_cells(line, delimiter)))
    return [row for row in rows if row]


def _cells(line: bytes, delimiter: str) -> list[str]:
    """Splits a line. The switch quotes every cell, but does not escape a quote in a name."""
    cells = [cell.strip() for cell in _BETWEEN_QUOTES.split(decode_narrow(line).strip()[1:-1])]
    return cells if line.rstrip().endswith(b'"') and _named(cells) else split(line, delimiter)


def _named(cells: list[str]) -> dict[str, str] | None:
    row = dict(zip(_NAMES, cells, strict=False))
    if len(row) >= _BUILT_IN_WIDTH and _CAUSE.fullmatch(row["hangup_cause"]) and row["uuid"]:
        return row if row["billsec"][:1].isdigit() and row["duration"][:1].isdigit() else None
    return None


READER = Reader(
    name="freeswitch-csv",
    description="FreeSWITCH CSV",
    recognises=recognises,
    read=read,
    layout=RecordLayout(_NAMES, is_delimited=True),
)
