"""Groups more rows than memory holds."""

import sqlite3
from collections.abc import Iterator
from itertools import groupby
from operator import itemgetter
from pathlib import Path
from typing import Any

from access_rater.support.scratch import open_scratch_database
from rating.errors import OperatingError

Row = tuple[Any, ...]

_ROWS_PER_WRITE = 10_000
_CACHE_KIB = 16_000


class Sorter:
    """Rows of `width` SQLite values, grouped by the first `key_width`."""

    def __init__(self, path: Path, width: int, key_width: int = 1) -> None:
        self._path = path
        self._columns = [f"c{number}" for number in range(width)]
        self._key_width = key_width
        self._waiting: list[Row] = []
        self._db = open_scratch_database(path, cache_kib=_CACHE_KIB)
        self._db.execute(f"CREATE TABLE rows ({', '.join(self._columns)})")

    def add(self, row: Row) -> None:
        self._waiting.append(row)
        if len(self._waiting) >= _ROWS_PER_WRITE:
            self._write()

    def rows(self) -> Iterator[Row]:
        """Returns the rows by key, and those of one key in the order in which they were added."""
        self._write()
        order = ", ".join(self._columns[: self._key_width])
        try:
            return self._db.execute(f"SELECT * FROM rows ORDER BY {order}, rowid")
        except sqlite3.OperationalError as error:
            raise self._out_of_room(error) from error

    def groups(self) -> Iterator[tuple[Any, Iterator[Row]]]:
        return groupby(self.rows(), itemgetter(*range(self._key_width)))

    def close(self) -> None:
        self._db.close()

    def _write(self) -> None:
        marks = ", ".join("?" * len(self._columns))
        try:
            self._db.executemany(f"INSERT INTO rows VALUES ({marks})", self._waiting)
        except sqlite3.OperationalError as error:
            raise self._out_of_room(error) from error
        self._waiting.clear()

    def _out_of_room(self, error: Exception) -> OperatingError:
        return OperatingError(
            f"cannot sort in {self._path.parent}: {error}. Set TMPDIR to a folder with more room."
        )
