"""CSV files as spreadsheets save them: any delimiter, a title above the header, empty rows."""

import csv
import io
import re
from collections.abc import Collection, Iterator
from itertools import islice

from rating.config.sections import Section
from rating.errors import ConfigError

DELIMITERS = ",;\t|"
MAX_TITLE_ROWS = 10
_WHOLE = re.compile(r"([0-9]+)(?:[.,]0{1,2})?\s?%?")
_WORD_BREAK = re.compile(r"[\W_]+|(?<=[a-z0-9])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])")


class Row(Section):
    """One row's filled cells, by column name. `80%` and `80.0` are `80`."""

    def error(self, key: str, message: str) -> ConfigError:
        return ConfigError(": ".join(filter(None, (self.file, self.path, key, message))))


def column_name(title: str) -> str:
    """`Called Number`, `CalledNumber` and `CALLED-NUMBER` are all `called_number`."""
    return _WORD_BREAK.sub("_", title).strip("_").lower()


def cell_text(cell: str) -> str:
    """Without the marks by which a spreadsheet keeps digits as text: `'0288` and `="0288"`."""
    cell = cell.strip()
    if cell.startswith('="') and cell.endswith('"'):
        return cell[2:-1]
    return cell[1:] if cell.startswith("'") and cell[1:].lstrip("+").isdigit() else cell


def read_table(text: str, file: str, what: str, needed: Collection[str]) -> list[Row]:
    """The rows under the first header that has every needed column."""
    for delimiter in DELIMITERS:
        for line, titles in islice(_rows(text, delimiter, file, strict=False), MAX_TITLE_ROWS):
            names = [column_name(title) for title in titles]
            if set(needed) <= set(names):
                rows = _rows(text, delimiter, file, strict=True)
                return [_row(names, cells, file, at) for at, cells in rows if at > line]
    raise ConfigError(f"{file} is not {what}: no header has {', '.join(needed)}")


def _rows(text: str, delimiter: str, file: str, *, strict: bool) -> Iterator[tuple[int, list[str]]]:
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
        raise ConfigError(f"{file}: line {line} is not readable as CSV: {error}") from error


def _row(names: list[str], cells: list[str], file: str, line: int) -> Row:
    values: dict[str, str] = {}
    row = Row(values, file, f"line {line}")
    if any(cells[len(names) :]):
        raise row.error("", f"has {len(cells)} cells under a header of {len(names)}")
    for name, cell in zip(names, cells, strict=False):
        if whole := _WHOLE.fullmatch(cell):
            cell = whole[1]
        if name and cell and values.setdefault(name, cell) != cell:
            raise row.error(name, "is given twice, with different values")
    return row
