"""Events in CSV, under a header that names their fields or under the source's own mapping."""

import csv
import re
from collections import Counter, deque
from collections.abc import Iterator
from itertools import chain, islice, takewhile

from access_rater.sources.converting import convert, skip_if_ruled_out
from access_rater.sources.drafts import Draft, Skip, cell_in
from access_rater.sources.likeness import BROADWORKS
from access_rater.sources.mapped.csv_columns import Columns, find_header, header_of
from access_rater.sources.mapped.end_user_cells import DATES
from access_rater.sources.mapped.event_fields import is_time, mapped_draft
from access_rater.sources.opening import Opened, Refused
from access_rater.sources.reader import Reader
from access_rater.sources.settings import Source
from access_rater.sources.settings.rules import Cell, RecordLayout
from access_rater.sources.settings.source import MAPPING_KEYS
from access_rater.sources.text.cells import head_rows, split, split_escaped
from rating.config.dates import order_shown_by
from rating.config.files import decode_narrow
from rating.config.tables import column_name
from rating.inputs import Received, within_limit
from topics.formats.fields import Malformed

MAX_LINES_IN_A_ROW = 50
# What a database export puts around its rows: column types, a ruled line, and a count.
_FRAME = re.compile(
    r"""( (big|small|tiny)?int(eger)? | n?(var)?char | uniqueidentifier | text | decimal | numeric
        | float | date(time)? | timestamp | boolean ) (\(\w+\))?
      | [-+=]{2,}
      | \([0-9]+\ rows?(\ affected)?\)""",
    re.IGNORECASE | re.VERBOSE,
)


class _Table:
    def __init__(self, file: Opened, source: Source) -> None:
        self._source, self._lacks_header = source, False
        self.delimiter, self.header_line, self._columns = find_header(file, source)
        names, needed = self._columns.names, self._columns.needed
        if twice := [name for name, count in Counter(names).items() if name and count > 1]:
            raise Refused(f"has two columns named {twice[0]}: rename one")
        file.columns = self._columns.choices
        file.ignored = dict.fromkeys(column.title for column in file.columns.left if column.title)
        self._is_broadworks = BROADWORKS.match(file.head) is not None
        self._varies = source.varying_width or self._is_broadworks
        rows = [row for line, row in head_rows(file, self.delimiter) if line > self.header_line]
        rows = [row for row in rows if len(row) >= (needed if self._varies else self._columns.last)]
        usual = Counter(map(len, rows)).most_common(1)
        self._widths = {width for width, _ in usual} | {len(names)} - {0}
        picked = list(map(self._columns.pick, rows))
        times = [text for row in picked for name, text in row.items() if is_time(name)]
        days = (row[name] for row in picked for name in DATES & row.keys())
        self._clock = source.clock.for_file(times, usual=order_shown_by(days))

    def fits(self, width: int) -> bool:
        return width >= self._columns.needed if self._varies else width in self._widths

    def parse(self, line: bytes) -> Draft | None:
        is_escaped = self._is_broadworks and b"\\" in line and not line.startswith(b'"')
        if not any(cells := (split_escaped if is_escaped else split)(line, self.delimiter)):
            return None
        names = self._columns.names if self._source.rules else []
        cell = cell_in(dict(zip(names, cells, strict=False)), cells)
        try:
            return self._draft(cells, cell)
        except Malformed:
            if self._takes_as_header(cells) or _is_frame(cells):
                return None
            if self._is_broadworks and BROADWORKS.match(line):
                return None
            skip_if_ruled_out(cell, self._source)
            raise

    def _draft(self, cells: list[str], cell: Cell) -> Draft:
        columns, width = self._columns, len(cells)
        if self._is_broadworks and cells[2:3] in (["Start"], ["End"]):
            raise Skip("not_a_call", f"the file's {cells[2]} record")
        if self._lacks_header:
            raise Malformed("the header above the row lacks a column that is needed")
        if width < columns.needed and (self._varies or not columns.names):
            raise Malformed(
                f"the row has {width} cells, and column {columns.needed} is needed. If it is no "
                "call, skip it with a first rule that matches one of its cells"
            )
        overflows = columns.names and any(cells[len(columns.names) :])
        if not self._varies and (overflows or not self.fits(width)):
            raise Malformed(
                f"the row has {width} cells where {len(columns.names) or max(self._widths)} are "
                "expected. If the switch's rows differ in length, set varying_width = true"
            )
        written, needs_id = columns.pick(cells), "id" not in columns.places
        unread = columns.run_together
        return mapped_draft(
            written,
            cell,
            self._source,
            self._clock,
            columns.usual_type,
            needs_id=needs_id,
            once_read={n: v for n, v in written.items() if n not in unread} if unread else None,
        )

    def _takes_as_header(self, cells: list[str]) -> bool:
        """Returns whether the row is another header, and if so reads on under it.

        Files that were joined repeat their header, and its order may change.
        """
        names = [column_name(cell).replace("_", "") for cell in cells]
        known = {name.replace("_", "") for name in self._columns.names} - {""}
        if len(known.intersection(names)) <= len(known) / 2:
            return False
        self._lacks_header = True  # It stays so if the new header is refused.
        self._columns = Columns(cells, self._source)
        self._lacks_header, self._widths = False, {len(cells)}
        return True


def _is_frame(cells: list[str]) -> bool:
    filled = list(filter(None, cells))
    return sum(bool(_FRAME.fullmatch(cell)) for cell in filled) > len(filled) * 3 / 4


def recognises(file: Opened, source: Source) -> bool:
    return header_of(file, source) is not None


def read(file: Opened, source: Source) -> Iterator[Received]:
    table = _Table(file, source)
    lines = (record for record in file.lines() if (record.origin.line or 0) > table.header_line)
    return convert(_whole_rows(lines, table), table.parse, source)


def _whole_rows(lines: Iterator[Received], table: _Table) -> Iterator[Received]:
    """Joins the lines of a cell that has line breaks. A stray quote takes no other row along."""
    ahead: deque[Received] = deque()
    while record := ahead.popleft() if ahead else next(lines, None):
        if record.verdict is None and record.body.count(b'"') % 2:
            ahead.extend(islice(lines, MAX_LINES_IN_A_ROW - 1 - len(ahead)))
            for _ in range(_continuing(record.body, ahead, table)):
                record.body += b"\n" + ahead.popleft().body
        yield within_limit(record)


def _continuing(start: bytes, ahead: deque[Received], table: _Table) -> int:
    """Returns how many of the next lines complete the row, or 0 if no number does."""
    following = takewhile(lambda record: record.verdict is None, ahead)
    lines = (decode_narrow(line) + "\n" for line in chain([start], (r.body for r in following)))
    reader = csv.reader(lines, delimiter=table.delimiter, skipinitialspace=True, strict=True)
    try:
        cells = next(reader)
    except csv.Error:
        return 0
    holds_a_row = any("\n" in c and c.count(table.delimiter) >= len(cells) - 1 for c in cells)
    return reader.line_num - 1 if table.fits(len(cells)) and not holds_a_row else 0


READER = Reader(
    name="csv",
    description="CSV events",
    recognises=lambda file: recognises(file, Source()),
    read=read,
    fits_mapping=recognises,
    settings=(*MAPPING_KEYS, "header", "varying_width"),
    layout=RecordLayout(is_delimited=True),
)
