"""The CSV accounting files of a BroadWorks application server."""

import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import UTC, datetime
from functools import partial
from itertools import product

from access_rater.sources.converting import convert, skip_if_ruled_out
from access_rater.sources.drafts import Draft, Fields, Skip, cell_in
from access_rater.sources.likeness import BROADWORKS
from access_rater.sources.opening import Opened
from access_rater.sources.reader import Reader
from access_rater.sources.settings import Source
from access_rater.sources.settings.rules import Cell, RecordLayout, Rule
from access_rater.sources.switches.calls import call_fields, dialled_and_routed
from access_rater.sources.text.cells import digits, split, split_escaped, unspoiled
from access_rater.sources.text.spellings import is_written_zero
from rating.config.headers import DELIMITERS, MAX_TITLE_ROWS
from rating.config.tables import cell_text
from rating.inputs import Received
from topics.formats.fields import Malformed

_NAMES = (
    "record_id service_provider type user_number group_number direction calling "
    "calling_presentation called start_time time_zone answered answer_time release_time cause "
    "network_type carrier_code dialled category network_call_type translated translated_group "
    "releasing_party route network_call_id"
).split()
_LEAST_WIDTH = 196  # in any release
_NOT_CALLS = ("start", "end", "long duration", "interim")
_DIRECTIONS = ("originating", "terminating")
_OWN_ROUTES = ("group", "enterprise")
_TIME = re.compile(r"((?:19|20)[0-9]{6})([0-9]{6}(?:[.,][0-9]{1,6})?)")
_CARRIER = re.compile(r"(?:\+?1|101)?([0-9]{4})")


def recognises(file: Opened) -> bool:
    return bool(BROADWORKS.match(file.head) or _layout(file))


def read(file: Opened, source: Source) -> Iterator[Received]:
    delimiter, width = _layout(file) or (",", 0)

    def parse(line: bytes) -> Draft | None:
        if BROADWORKS.match(line) or not any(cells := _cells(line, delimiter)):
            return None
        if file.open_line and _is_call(cells) and len(cells) < min(width, _LEAST_WIDTH):
            raise Malformed(f"the file ends after {len(cells)} of the record's cells")
        row = dict(zip(_NAMES, cells, strict=False))
        cell = cell_in(row, cells)
        try:
            return _draft(row, cell)
        except Malformed:
            skip_if_ruled_out(cell, source)
            raise

    # What stands above the version line is a title, unless files were joined.
    firsts = file.head_lines()[:MAX_TITLE_ROWS]
    top = next((number for number, line in firsts if BROADWORKS.match(line)), 0)
    is_titled = not any(b"normal" in line.lower() for number, line in firsts if number < top)
    rows = (r for r in file.lines() if not is_titled or (r.origin.line or 0) > top)
    return convert(rows, parse, source)


def _layout(file: Opened) -> tuple[str, int] | None:
    """Returns the delimiter and the number of cells, going by the first call."""
    for (_, line), delimiter in product(file.head_lines(), DELIMITERS):
        with suppress(Malformed):
            if _is_call(cells := _cells(line, delimiter)):
                return delimiter, len(cells)
    return None


def _is_call(cells: list[str]) -> bool:
    is_normal = len(cells) >= len(_NAMES) and cells[2].lower() == "normal"
    return is_normal and cells[5].lower() in _DIRECTIONS


def _cells(line: bytes, delimiter: str) -> list[str]:
    """Splits a line. A quote is text, unless a spreadsheet has saved the file."""
    if line.startswith(b'"') or not (b"\\" in line or b'"' in line):
        return split(line, delimiter)
    return list(map(cell_text, split_escaped(line, delimiter)))


def _draft(row: dict[str, str], cell: Cell) -> Draft:
    kind = row.get("type", "")
    if kind.lower() in _NOT_CALLS:
        raise Skip("not_a_call", f"a record of type {kind}")
    if kind.lower() != "normal":
        raise Malformed(f"the record's type is {kind[:40]!r}, and only a Normal one times a call")
    if len(row) < len(_NAMES):
        raise Malformed(f"the record has {len(row)} cells; a whole one has over {len(_NAMES)}")
    if (direction := row["direction"].lower()) not in _DIRECTIONS:
        raise Malformed(f"the cells are shifted: {row['direction'][:40]!r} is no direction")
    if (set_up := _time(row, "start_time")) is None:
        raise Malformed("start_time is missing")
    called, translated = (digits(name, row[name]) for name in ("called", "translated"))
    if direction == "originating":
        numbers = dialled_and_routed(called or row["dialled"], translated)
    else:
        numbers = dialled_and_routed(called, row["user_number"]) | {"routing_number": None}
    carrier = _CARRIER.fullmatch(row["carrier_code"])
    fields = call_fields(set_up, _time(row, "answer_time"), _time(row, "release_time")) | {
        "id": row["record_id"],
        "direction": direction,
        "calling_number": row["calling"],
        "cic": (carrier[1] if carrier else row["carrier_code"]).lstrip("0"),
        **numbers,
    }
    return Draft(fields, cell, partial(_network_side, row), call=row["network_call_id"][:200])


def _network_side(row: dict[str, str], call: Fields, rule: Rule | None) -> Fields:
    """Returns the channel: the network's SIP call id, which the record of each user rung has."""
    if row["route"].lower() in _OWN_ROUTES and not (rule and "route" in rule.patterns):
        raise Skip("not_access_traffic", f"its route is {row['route']}, so it reached no carrier")
    dialog = row["network_call_id"][:200]
    return {"carrier_channel": dialog and f"{call.get('direction')}/{dialog}"}


def _time(row: dict[str, str], name: str) -> datetime | None:
    """Reads a time, which is in UTC whatever the record's time zone."""
    if not (text := row[name]) or is_written_zero(text):
        return None
    if found := _TIME.fullmatch(unspoiled(name, text)):
        with suppress(ValueError):
            return datetime.fromisoformat(f"{found[1]}T{found[2]}").replace(tzinfo=UTC)
    raise Malformed(f"{name} {text[:40]!r} is not a time such as 20261120150007.250")


READER = Reader(
    name="broadworks",
    description="BroadWorks records",
    recognises=recognises,
    read=read,
    layout=RecordLayout(_NAMES, is_delimited=True),
    gives_direction=True,
    is_in_utc=True,
)
