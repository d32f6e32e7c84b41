"""The first rows of a file that no source describes, as columns."""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import islice

from access_rater.sources.opening import Opened
from access_rater.sources.text.cells import digits, head_rows
from rating.config.headers import DELIMITERS, find_header
from rating.config.tables import column_name
from rating.numbers import read_number
from topics.formats.fields import Malformed

MAX_COLUMNS = 300
_MAX_ROWS = 300
_MOST = 0.8  # A file may have some damaged rows, or a row of totals.
_VALUE = re.compile(r".*[0-9]{4}.*|[-+$]?[0-9][0-9.,:/ -]*")
_PHONE = re.compile(r"[2-9][0-9]{2}[2-9][0-9]{6}|\+[0-9]{8,15}")


@dataclass(frozen=True, eq=False)
class Column:
    position: int  # from 1
    title: str  # empty with no header
    cells: tuple[str, ...]

    def __str__(self) -> str:
        return repr(self.title[:40]) if self.title else f"column {self.position}"

    @cached_property
    def name(self) -> str:
        return column_name(self.title)

    @cached_property
    def filled(self) -> list[str]:
        return [cell for cell in self.cells if cell not in ("", "NULL", "\\N")]

    @cached_property
    def codes(self) -> list[str]:
        """Its different values, the commonest first."""
        spelled = {cell.lower(): cell for cell in reversed(self.filled)}
        return [spelled[code] for code, _ in Counter(map(str.lower, self.filled)).most_common()]

    @property
    def is_unique(self) -> bool:
        """Whether each row has a value of its own, but for a few that a switch wrote twice."""
        return len(self.filled) == len(self.cells) and len(self.codes) > len(self.cells) * 0.9

    def mostly(self, test: Callable[[str], object]) -> bool:
        passed = sum(bool(test(cell)) for cell in self.filled)
        return passed > 0 and passed >= len(self.filled) * _MOST


class Table:
    """The columns of a file. Each is free until it is taken for one purpose."""

    def __init__(self, titles: list[str], rows: list[list[str]]) -> None:
        self.has_header = bool(titles)
        cells = zip(*rows, strict=True) if rows else [()] * len(titles)
        self.columns = [
            Column(at + 1, titles[at] if titles else "", some) for at, some in enumerate(cells)
        ]
        self.free = list(self.columns)

    def titled(self, *patterns: str) -> Iterator[Column]:
        """Yields the free columns in whose names a pattern is found, by the patterns' order."""
        found = (c for p in patterns for c in self.free if c.name and re.search(p, c.name))
        return iter(dict.fromkeys(found))

    def take(self, *candidates: Column | None) -> Column | None:
        """Takes the first candidate that is not None, and returns it."""
        column = next(filter(None, candidates), None)
        if column in self.free:
            self.free.remove(column)
        return column


def is_phone(text: str) -> bool:
    try:
        return _PHONE.fullmatch(read_number(digits("", text[:200])) or "") is not None
    except Malformed:  # A spreadsheet has spoiled it.
        return False


def read_table(file: Opened) -> Table | None:
    """Returns the first rows, split at the delimiter that gives the most rows of one width."""
    best: list[list[str]] = []
    for delimiter in DELIMITERS:
        rows = [
            cells for _, cells in islice(head_rows(file, delimiter), _MAX_ROWS) if len(cells) > 1
        ]
        for width, _ in Counter(map(len, rows)).most_common(1):
            same = [cells for cells in rows if len(cells) == width]
            if width <= MAX_COLUMNS and len(same) * width > sum(map(len, best)):
                best = same
    if not best or b"\0" in file.head:
        return None
    # A spreadsheet makes its titles as wide as its table, but leaves most of their cells empty.
    fullest = max(sum(map(bool, cells)) for cells in best)
    header = find_header(enumerate(best), lambda cells: sum(map(bool, cells)) * 2 > fullest)
    first, *rest = best[header.line if header else 0 :]
    if any(_VALUE.fullmatch(cell) for cell in first):
        return Table([], [first, *rest])
    return Table(first, [cells for cells in rest if any(map(_VALUE.fullmatch, cells))])
