"""The `acc` rows of Kamailio and OpenSIPS, in a flatstore file or in an export of the table."""

import re
from collections.abc import Iterator, Sequence

from access_rater.sources.converting import convert
from access_rater.sources.drafts import Skip
from access_rater.sources.opening import Opened, Refused
from access_rater.sources.pairing import Part
from access_rater.sources.reader import Reader
from access_rater.sources.settings import Source
from access_rater.sources.settings.rules import RecordLayout
from access_rater.sources.switches.kamailio_dialogs import FIXED, NUMBERS, AccRow, join
from access_rater.sources.text.cells import delimiter_for, head_rows, split, unspoiled
from access_rater.sources.text.times import Clock
from rating.config.files import decode_narrow
from rating.config.headers import find_header
from rating.config.tables import column_name
from rating.inputs import Problem, Received
from rating.numbers import read_number
from topics.formats.fields import Malformed

__all__ = ["READER", "join", "number_columns", "read", "recognises"]

_METHODS = (
    "INVITE BYE ACK CANCEL OPTIONS REGISTER MESSAGE INFO UPDATE PRACK REFER NOTIFY "
    "SUBSCRIBE PUBLISH"
).split()
_CODE = re.compile(r"[1-6][0-9]{2}")
_MAX_CELLS_TRIED = 50
_CHALLENGES = ("401", "407")
_DIALLED = re.compile(r"[+*]?[0-9]{3,}")
_ADDRESS = re.compile(r"([0-9]{1,3}\.){3}[0-9]{1,3}")
_WITHHELD = ("", "anonymous", "restricted", "unavailable", "unknown", "private")


def recognises(file: Opened) -> bool:
    return delimiter_for(file, _fits) is not None


def read(file: Opened, source: Source) -> Iterator[Received]:
    table = _Table(file)
    _check_names(table, source)
    clock = source.clock.for_file([row.cell("time") or "" for row in table.first_rows])
    return _parts(file, table, clock, source)


def number_columns(file: Opened) -> dict[str, int]:
    """Returns where the numbers seem to be, if they are not in their usual cells."""
    table = _Table(file)
    if table.has_usual_numbers():
        return {}
    width = max((len(row.cells) for row in table.invites), default=0)
    extras = range(len(FIXED) + 1, min(width, _MAX_CELLS_TRIED) + 1)
    return dict(zip(NUMBERS, (at for at in extras if table.holds_numbers(str(at))), strict=False))


class _Table:
    def __init__(self, file: Opened) -> None:
        self.delimiter = delimiter_for(file, _fits) or "|"
        rows = list(head_rows(file, self.delimiter))
        header = find_header(rows, _is_header)
        self.header_line = header.line if header else 0
        self.names = list(map(column_name, header.titles)) if header else []
        self.first_rows = [AccRow(cells, self.names) for _, cells in rows if not _is_header(cells)]
        self.invites = [row for row in self.first_rows if row.method == "INVITE"]

    def has_usual_numbers(self) -> bool:
        usual = [AccRow([], self.names).usual_place(field) for field in NUMBERS]
        return all(usual if self.names else (self.holds_numbers(at, _WITHHELD) for at in usual))

    def holds_numbers(self, place: str, or_else: Sequence[str] = ()) -> bool:
        cells = (row.cell(place) or "" for row in self.invites)
        numbers = (cell if _ADDRESS.fullmatch(cell) else read_number(cell) or "" for cell in cells)
        count = sum(bool(_DIALLED.fullmatch(n)) or n.lower() in or_else for n in numbers)
        return count * 2 >= len(self.invites)

    def cells(self, line: bytes) -> list[str]:
        """Splits a line. A flatstore file quotes nothing, so a quote in a name is text."""
        if self.delimiter == "|" and not self.names and not line.startswith(b'"'):
            return [cell.strip() for cell in decode_narrow(line).split("|")]
        return split(line, self.delimiter)


def _fits(cells: list[str]) -> bool:
    is_row = len(cells) >= len(FIXED) and cells[0].upper() in _METHODS
    return bool(is_row and _CODE.fullmatch(cells[4])) or _is_header(cells)


def _is_header(cells: list[str]) -> bool:
    return "method" in map(str.lower, cells) and set(map(column_name, cells)) >= set(FIXED)


def _check_names(table: _Table, source: Source) -> None:
    known = {*FIXED, *table.names, *NUMBERS, *source.columns}
    named = [name for rule in source.rules for name in rule.patterns]
    named += [str(place) for places in source.columns.values() for place in places]
    if unknown := [name for name in named if name not in known and not name.isdecimal()]:
        raise Refused(
            f"has no column named {unknown[0]}, which source {source.name} names. Its columns are "
            f"{', '.join(table.names or FIXED)}, and any cell can be given by its position"
        )
    if not source.columns.keys() & NUMBERS and not table.has_usual_numbers():
        raise Refused(
            f"does not have its numbers in the usual cells: say where they are in source "
            f"{source.name}, as in columns = {{ calling_number = 8, called_number = 12 }}. "
            "`check` with no --source proposes them"
        )


def _parts(file: Opened, table: _Table, clock: Clock, source: Source) -> Iterator[Received]:
    for record in file.lines():
        if (record.origin.line or 0) <= table.header_line:
            continue
        try:
            if record.verdict is None:
                if part := _part(record, table, clock):
                    yield part
                continue
        except Skip as skip:
            record.verdict = skip.problem
        except Malformed as error:
            record.verdict = Problem("malformed", str(error))
        yield from convert([record], lambda _: None, source)


def _part(record: Received, table: _Table, clock: Clock) -> Part | None:
    cells = table.cells(record.body)
    if not any(cells):
        return None
    if _is_header(cells):  # Files that were joined repeat it.
        table.names = list(map(column_name, cells))
        return None
    if len(cells) < (width := len(table.names or FIXED)):
        raise Malformed(f"the row has {len(cells)} cells, and needs {width}")
    row = AccRow(cells, table.names)
    if row.method not in _METHODS or not _CODE.fullmatch(row.code):
        raise Malformed(f"{row.method[:40]!r} and {row.code[:40]!r} are no SIP method and code")
    if row.method not in ("INVITE", "BYE") or row.code < "200" or row.code in _CHALLENGES:
        raise Skip("not_a_call", f"{row.method} with {row.code} neither begins nor ends a call")
    if not row.call_id:
        raise Malformed("the row has no call id")
    time = clock.read("time", unspoiled("time", row.cell("time_hires") or row.cell("time") or ""))
    if not time.has_seconds:
        raise Malformed("the time has lost its seconds, and the row has no duration")
    return row.as_part(record.origin, clock.place(time))


READER = Reader(
    name="kamailio",
    description="Kamailio's or OpenSIPS's acc rows",
    recognises=recognises,
    read=read,
    join=join,
    settings=("columns",),
    layout=RecordLayout(is_delimited=True),
)
