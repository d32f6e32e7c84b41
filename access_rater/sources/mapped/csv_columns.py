"""Finds a CSV file's delimiter and header, and the place of each field in its rows."""

from functools import cached_property, partial

from access_rater.sources.mapped.event_fields import ALL_COLUMNS, is_time
from access_rater.sources.opening import Opened, Refused
from access_rater.sources.settings import Source
from access_rater.sources.settings.fields import OTHER_COLUMNS, USAGE_FIELDS
from access_rater.sources.text.cells import head_rows
from rating.config.columns import Column, ColumnChoices, Field, Several, choose_columns
from rating.config.headers import Header, find_delimited_header, widest_top_row
from rating.config.tables import column_name
from rating.events import CALL_TIMES
from topics.formats.fields import Malformed


class Columns:
    """Where each field stands. Raises Malformed, saying what the header lacks."""

    def __init__(self, titles: list[str], source: Source) -> None:
        wanted = [c for columns in source.columns.values() for c in columns if isinstance(c, str)]
        matched = [name for rule in source.rules for name in rule.patterns]
        written = [column_name(title) for title in titles]
        self.names = _respelled(written, [*ALL_COLUMNS, *matched, *wanted])
        self.run_together = set(self.names).difference(written, source.columns)
        self.places = {name: [at] for at, name in enumerate(self.names) if name}
        if missing := [name for name in wanted if name not in self.places]:
            raise Malformed(f"no column is named {', '.join(missing)}")
        renamed = set(wanted).difference(source.columns.get("id", ()))
        self.places = {name: at for name, at in self.places.items() if name not in renamed} | {
            field: [c - 1 if isinstance(c, int) else self.names.index(c) for c in columns]
            for field, columns in source.columns.items()
        }
        self.last = 1 + max((max(at) for at in self.places.values()), default=0)
        if titles and self.last > len(titles):
            raise Malformed(f"there is no column {self.last}")
        is_sheet = source.defaults.get("type") == "line"
        if not any(map(is_time, self.places)) and not (is_sheet and "at" in source.defaults):
            if is_sheet:
                raise Malformed("no column is at. Load a sheet of subscribers with `lines sync`")
            raise Malformed("no column is a time, such as iam_at, start_at or at")
        if not source.name and "id" not in self.places:
            raise Malformed("no column is named id")
        is_call = any(name in self.places for name in CALL_TIMES)
        self.usual_type = source.defaults.get("type", "cdr" if is_call else None)
        if self.usual_type is None and "type" not in self.places:
            raise Malformed("no column is named type")
        self._titles, self._used = titles, self._used_places(source)
        self.needed = 1 + max((max(at) for at in self._used.values()), default=0)

    @cached_property
    def choices(self) -> ColumnChoices:
        """Which columns are read for what. One that a rule matches is under `match.NAME`."""
        blanks = [""] * self.needed  # for a file with no header
        headed = zip(self._titles or blanks, self.names or blanks, strict=True)
        columns = [Column(at, title, name) for at, (title, name) in enumerate(headed, 1)]
        fields = (
            Field(
                name,
                headings=(name, name.replace("_", "")),
                several=Several.JOINED,
                named=tuple(at + 1 for at in places),
            )
            for name, places in self._used.items()
        )
        return choose_columns(columns, fields)

    def pick(self, cells: list[str]) -> dict[str, str]:
        """Returns a row's filled cells by field. Several for one field are joined with spaces."""
        picked = {
            field: cells[at[0]] if len(at) == 1 else " ".join(cells[i] for i in at).strip()
            for field, at in self.places.items()
            if at[0] < len(cells)
        }
        return {field: text for field, text in picked.items() if text not in ("", "NULL", "\\N")}

    def _used_places(self, source: Source) -> dict[str, list[int]]:
        """Returns the places that give a field, or that a rule matches."""
        known = ALL_COLUMNS
        if "type" not in self.places and self.usual_type in USAGE_FIELDS:
            known = USAGE_FIELDS[self.usual_type].union(OTHER_COLUMNS, ["call_id"])
        used = {n: at for n, at in self.places.items() if n in known or n in source.columns}
        for rule in source.rules:
            for name in rule.patterns:
                if name in self.names:
                    used[f"match.{name}"] = [self.names.index(name)]
                elif name.isdecimal():
                    used[f"match.{name}"] = [int(name) - 1]
                elif name not in self.places:
                    raise Malformed(f"no column is named {name}, which {rule.name} matches")
        return used


def _respelled(names: list[str], known: list[str]) -> list[str]:
    """Restores known names that a database has run together, as in `CALLEDNUMBER`."""
    by_letters = {name.replace("_", ""): name for name in known if name not in names}
    return [name if name in known else by_letters.get(name, name) for name in names]


def find_header(file: Opened, source: Source) -> tuple[str, int, Columns]:
    """Returns the delimiter, the header's line (0 with no header) and the columns, or refuses."""
    if found := header_of(file, source):
        delimiter, header = found
        return delimiter, header.line if source.has_header else 0, header.match
    raise Refused(header_fault(file, source))


def header_of(file: Opened, source: Source) -> tuple[str, Header[Columns]] | None:
    """Returns the delimiter and the header. The first record stands in for a missing header."""

    def columns_of(cells: list[str]) -> Columns | None:
        columns = _columns_or_fault(cells, source)
        return columns if isinstance(columns, Columns) else None

    return find_delimited_header(partial(head_rows, file), columns_of)


def header_fault(file: Opened, source: Source) -> str:
    """Says what a file with no fitting header lacks, going by the widest of its top rows."""
    lack = "it has no rows"
    if widest := widest_top_row(partial(head_rows, file)):
        line, cells = widest
        lack = f"on line {line}, {_columns_or_fault(cells, source)}"
    if source.name:
        return f"is not the CSV that source {source.name} reads: {lack}"
    return f"is not JSON, nor CSV whose header names event fields: {lack}"


def _columns_or_fault(cells: list[str], source: Source) -> Columns | str:
    try:
        return Columns(cells, source) if source.has_header else _by_position(cells, source)
    except Malformed as error:
        return str(error)


def _by_position(cells: list[str], source: Source) -> Columns:
    """Returns the columns of a file with no header. Raises Malformed if the row is no record."""
    columns = Columns([], source)
    if len(cells) < columns.needed:
        raise Malformed(f"there is no column {columns.needed}")
    times = {name: text for name, text in columns.pick(cells).items() if is_time(name)}
    for name, text in times.items():
        if fault := source.clock.fault_in(text):
            raise Malformed(
                "the columns that are mapped to times hold something else: in column "
                f"{columns.places[name][0] + 1} ({name}), {fault}"
            )
    if any(map(is_time, columns.places)) and all(map(source.clock.is_absent, times.values())):
        raise Malformed("the columns that are mapped to times are empty")
    return columns
