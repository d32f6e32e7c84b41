"""Reads files and folders in batches."""

import os
import sys
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from pathlib import Path

from access_rater.sources.layouts import read_opened, sheet_for
from access_rater.sources.opening import Opened, Refused, name_of
from access_rater.sources.pairing import Pairing
from access_rater.sources.readers import pairing_of
from access_rater.sources.settings import Source
from access_rater.support.progress import Bar, progress
from rating.errors import ConfigError
from rating.inputs import Received

_BATCH_RECORDS = 1000
_BATCH_BYTES = 2 * 1024 * 1024
_UNFINISHED = (".tmp", ".temp", ".part", ".partial", ".filepart", ".crdownload", "~")
_NOT_DATA = ("thumbs.db", "desktop.ini")


def read_files(
    paths: Sequence[Path], doing: str, source: Source | None = None, pairing: Pairing | None = None
) -> Iterator[list[Received]]:
    """Batches of records, in order, behind a progress bar. `-` is standard input.

    A file that cannot be read is refused by this call, before any batch is taken.
    Only a pipe is refused later, since it can be read but once.
    Calls that are made of parts come last. `pairing` may hold the parts of earlier files.
    """
    files = files_of(paths)
    stored = [path for path in files if str(path) != "-" and path.is_file()]
    with progress("Checking", len(stored), "files") as bar:
        for path in stored:
            with opened(path, source=source) as file:
                check_file(file, source)
            bar.advance()
    size = sum(path.stat().st_size for path in stored) if stored == files else None
    batches = _batches_of(files, size, doing, source)
    return pairing.over(batches) if (pairing := pairing or pairing_of(source)) else batches


def files_of(paths: Sequence[Path]) -> list[Path]:
    return [file for path in paths for file in (files_in(path) if path.is_dir() else [path])]


def files_in(folder: Path) -> list[Path]:
    """The files at any depth, by name, less hidden ones and those named as still being copied."""
    found: list[Path] = []
    for parent, folders, names in os.walk(folder, onerror=_raise_unless_gone):
        folders[:] = [name for name in folders if not name.startswith(".")]
        found += (Path(parent, name) for name in names if _is_data(name.lower()))
    return sorted(path for path in found if path.is_file())


def check_file(file: Opened, source: Source | None) -> None:
    """A gzip file is read to its end, since only its checksum shows that its start is sound."""
    read_opened(file, source)
    if file.compressed:
        deque(file.blocks(), maxlen=0)


@contextmanager
def opened(
    path: Path, on_read: Callable[[int], None] | None = None, source: Source | None = None
) -> Iterator[Opened]:
    """The source chooses among a workbook's sheets."""
    try:
        with nullcontext(sys.stdin.buffer) if str(path) == "-" else path.open("rb") as stream:
            yield Opened(name_of(path), stream, on_read=on_read, sheet=sheet_for(source))
    except Refused as refusal:
        name = "standard input" if str(path) == "-" else name_of(path)
        raise ConfigError(f"{name} {refusal}") from None


def batched(records: Iterable[Received]) -> Iterator[list[Received]]:
    batch: list[Received] = []
    size = 0
    for record in records:
        batch.append(record)
        size += len(record.body)
        if size >= _BATCH_BYTES or len(batch) == _BATCH_RECORDS:
            yield batch
            batch, size = [], 0
    if batch:
        yield batch


def _batches_of(
    paths: Sequence[Path], size: int | None, doing: str, source: Source | None
) -> Iterator[list[Received]]:
    """Small files share a batch: some switches write a file for each call."""
    with progress(doing, size, "bytes") as bar:
        yield from batched(_records_of(paths, source, bar))


def _records_of(paths: Sequence[Path], source: Source | None, bar: Bar) -> Iterator[Received]:
    for path in paths:
        with opened(path, bar.advance, source) as file:
            yield from read_opened(file, source)


def _is_data(name: str) -> bool:
    return not (name.startswith((".", "~$")) or name.endswith(_UNFINISHED) or name in _NOT_DATA)


def _raise_unless_gone(error: OSError) -> None:
    if not isinstance(error, FileNotFoundError):
        raise error
