"""Finds a table's header among its first rows, under a title or blank lines."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
from typing import Generic, TypeVar

T = TypeVar("T")
NumberedRow = tuple[int, list[str]]  # the number of a row's first line, and its cells
RowsUnder = Callable[[str], Iterable[NumberedRow]]  # gives a file's rows, split at a delimiter

DELIMITERS = ",;\t|"
MAX_TITLE_ROWS = 10  # the header must be among this many of the first rows that are not empty


@dataclass(frozen=True, slots=True)
class Header(Generic[T]):
    line: int
    titles: list[str]
    match: T  # what the caller's test made of the titles


def top_rows(rows: Iterable[NumberedRow]) -> Iterator[NumberedRow]:
    """Yields the rows that may be the header, and reads no further."""
    return islice(rows, MAX_TITLE_ROWS)


def find_header(
    rows: Iterable[NumberedRow], test: Callable[[list[str]], T | None]
) -> Header[T] | None:
    """Returns the first of the top rows for which the test gives a true value."""
    for line, cells in top_rows(rows):
        if match := test(cells):
            return Header(line, cells, match)
    return None


def find_delimited_header(
    rows_under: RowsUnder, test: Callable[[list[str]], T | None]
) -> tuple[str, Header[T]] | None:
    """Returns the first delimiter under which the file has a header, and that header."""
    for delimiter in DELIMITERS:
        if header := find_header(rows_under(delimiter), test):
            return delimiter, header
    return None


def widest_top_row(rows_under: RowsUnder) -> NumberedRow | None:
    """Returns the top row with the most cells under any delimiter, to describe a refused file."""
    rows = (row for delimiter in DELIMITERS for row in top_rows(rows_under(delimiter)))
    return max(rows, key=lambda row: len(row[1]), default=None)
