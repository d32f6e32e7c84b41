"""Reads a file under other settings, in step with its present reading."""

from collections.abc import Generator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from access_rater.sources import Source
from access_rater.sources.layouts import read_opened
from access_rater.sources.readers import is_paired
from access_rater.sources.reading import opened
from access_rater.sources.settings.rules import Rule
from rating.errors import ConfigError
from rating.inputs import Origin, Received

_SKIP_ALL = Rule("", {}, {}, is_access=False)


def as_written(source: Source) -> Source:
    """Returns a source that gives each row as the file has it, by skipping them all.

    A skipped record keeps its bytes.
    """
    return replace(source, rules=(_SKIP_ALL,))


def can_be_read_again(path: Path) -> bool:
    return str(path) != "-" and path.is_file()


def records_of(path: Path, source: Source | None) -> Generator[Received, None, None]:
    """Yields the file's records.

    There are none if the file is gone, or if the source refuses it or makes calls of parts.
    """
    with suppress(ConfigError, OSError):
        if can_be_read_again(path) and not is_paired(source):
            with opened(path, source=source) as file:
                yield from read_opened(file, source)


class RowPosition:
    """Where a reading has got to. A line of JSON may hold many rows."""

    def __init__(self) -> None:
        self.row = (0, 0)  # its line, and its number on that line
        self.is_derived = False  # the record is a query that was made from the one before
        self._origin: Origin | None = None

    def advance(self, record: Received) -> None:
        origin, (line, number) = record.origin, self.row
        self.is_derived, self._origin = origin is self._origin, origin
        if not self.is_derived:
            self.row = (line, number + 1) if origin.line == line else (origin.line or 0, 0)


class RowReader:
    """Reads a file's rows as they are asked for, which must be in order."""

    def __init__(self, path: Path, source: Source) -> None:
        self._records, self._position = records_of(path, source), RowPosition()
        self._asked, self._found = (0, 0), list[Received]()
        self._step()

    def at(self, row: tuple[int, int]) -> list[Received]:
        if row != self._asked:
            self._asked, self._found = row, []
        while self._next and self._position.row <= row:
            if self._position.row == row:
                self._found.append(self._next)
            self._step()
        return self._found

    def close(self) -> None:
        self._records.close()

    def _step(self) -> None:
        self._next = next(self._records, None)
        if self._next:
            self._position.advance(self._next)
