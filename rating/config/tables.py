"""CSV files as spreadsheets save them: any delimiter, a title above the header, empty rows."""

import csv
import io
import re
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, partial

from rating.config.columns import Column, ColumnChoices, Field, Several, choose_columns
from rating.config.headers import NumberedRow, find_delimited_header
from rating.config.mistakes import Mistake, noting, warn
from rating.config.sections import Section
from rating.errors import ConfigError

_WHOLE = re.compile(r"([0-9]+)(?:[.,]0{1,2})?\s?%?")
_WORD_BREAK = re.compile(r"[\W_]+|(?<=[a-z0-9])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])")


class Row(Section):
    """One row's filled cells, by column name. `80%` and `80.0` are `80`."""

    def error(self, key: str, message: str) -> ConfigError:
        return Mistake(": ".join(filter(None, (self.place, key, message))), self.file, self.path)


def column_name(title: str) -> str:
    """`Called Number`, `CalledNumber` and `CALLED-NUMBER` are all `called_number`."""
    return _WORD_BREAK.sub("_", title).strip("_").lower()


def cell_text(cell: str) -> str:
    """Drops the marks by which a spreadsheet keeps digits as text: `'0288` and `="0288"`."""
    cell = cell.strip()
    if cell.startswith('="') and cell.endswith('"'):
        return cell[2:-1]
    return cell[1:] if cell.startswith("'") and cell[1:].lstrip("+").isdigit() else cell


@dataclass(frozen=True)
class Table:
    """A table's rows, and the columns that give its caller's fields.

    A row has each cell under its heading, or under its field's name if the columns must agree.
    """

    titles: list[str]
    headings: list[str]
    fields: Sequence[Field]
    rows: list[Row]

    @cached_property
    def columns(self) -> ColumnChoices:
        filled = {key for row in self.rows for key in row.values}
        columns = [
            Column(at, title, heading, is_empty=self._keys[heading] not in filled)
            for at, (title, heading) in enumerate(zip(self.titles, self.headings, strict=True), 1)
        ]
        return choose_columns(columns, self.fields)

    def cells(self, row: Row, field: str) -> list[str]:
        """Returns the row's filled cells in the field's columns, the likeliest first."""
        keys = dict.fromkeys(self._keys[c.heading] for c in self.columns.fields[field].used)
        return [row.values[key] for key in keys if key in row.values]

    def cell(self, row: Row, field: str) -> str:
        """Returns the row's value for the field, or an empty text."""
        return next(iter(self.cells(row, field)), "")

    @cached_property
    def _keys(self) -> dict[str, str]:
        return {heading: key_for(heading, self.fields) for heading in self.headings}


def key_for(heading: str, fields: Iterable[Field]) -> str:
    """Returns the name under which a row has the cell of this heading."""
    for field in fields:
        if field.several is Several.MUST_AGREE and heading in (field.named or field.headings):
            return field.name
    return heading


def plain_fields(names: Iterable[str]) -> list[Field]:
    """Returns fields that each go under their own name alone."""
    return [Field(name, (name,), Several.MUST_AGREE) for name in names]


def find_table(
    text: str,
    file: str,
    fields: Sequence[Field],
    needed: Collection[str],
    *,
    name_of: Callable[[str], str] = column_name,
    as_typed: bool = False,
) -> Table | None:
    """Returns the table under the first header that has every needed name, if one has.

    `name_of` gives a title's heading. With `as_typed`, a cell keeps its `%` and its `.00`.
    """

    def keys_of(titles: list[str]) -> list[str] | None:
        keys = [key_for(name_of(title), fields) for title in titles]
        return keys if set(needed) <= set(keys) else None

    found = find_delimited_header(partial(_rows, text, file=file, strict=False), keys_of)
    if found is None:
        return None
    delimiter, header = found
    body = [row for row in _rows(text, delimiter, file, strict=True) if row[0] > header.line]
    _warn_of_losses(header.match, body, file)
    rows = []
    for line, cells in body:
        with noting():
            rows.append(_row(header.match, cells, file, line, as_typed))
    return Table(header.titles, [name_of(title) for title in header.titles], fields, rows)


def need_table(
    text: str,
    file: str,
    what: str,
    fields: Sequence[Field],
    needed: Collection[str],
    *,
    name_of: Callable[[str], str] = column_name,
    as_typed: bool = False,
) -> Table:
    """As `find_table`, but refuses a file that has no such header, as not being `what`."""
    table = find_table(text, file, fields, needed, name_of=name_of, as_typed=as_typed)
    if table is None:
        raise ConfigError(f"{file} is not {what}: no header has {', '.join(needed)}")
    return table


def read_table(
    text: str,
    file: str,
    what: str,
    needed: Collection[str],
    *,
    name_of: Callable[[str], str] = column_name,
    as_typed: bool = False,
) -> list[Row]:
    """Returns the rows alone, of a table whose needed columns have one heading each."""
    fields = plain_fields(needed)
    return need_table(text, file, what, fields, needed, name_of=name_of, as_typed=as_typed).rows


def _warn_of_losses(names: list[str], body: list[NumberedRow], file: str) -> None:
    if not body:
        warn(f"{file} has a header and no rows, so nothing is taken from it. Fill it in.")
    for column in (n for n, name in enumerate(names) if not name):
        filled = [(at, cells[column]) for at, cells in body if any(cells[column : column + 1])]
        counts_rows = column == 0 and all(cell.isdecimal() for _, cell in filled)
        if filled and not counts_rows:
            warn(
                f"{file}: column {column + 1} has no heading, so {filled[0][1][:40]!r} on line "
                f"{filled[0][0]} is not read. Give the column its heading, or call it Notes."
            )


def _rows(text: str, delimiter: str, file: str, *, strict: bool) -> Iterator[NumberedRow]:
    reader = csv.reader(
        io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=strict
    )
    line = 1
    try:
        for row in reader:
            if any(cells := [cell_text(cell) for cell in row]):
                yield line, cells
            line = reader.line_num + 1
    except csv.Error as error:
        message = f"{file}: line {line} is not readable as CSV: {error}"
        raise Mistake(message, file, f"line {line}") from error


def _row(names: list[str], cells: list[str], file: str, line: int, as_typed: bool) -> Row:
    values: dict[str, str] = {}
    row = Row(values, file, f"line {line}")
    if any(cells[len(names) :]):
        raise row.error("", f"has {len(cells)} cells under a header of {len(names)}")
    for name, cell in zip(names, cells, strict=False):
        if not as_typed and (whole := _WHOLE.fullmatch(cell)):
            cell = whole[1]
        if name and cell and values.setdefault(name, cell) != cell:
            raise row.error(name, "is given twice, with different values")
    return row
