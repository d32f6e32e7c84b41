"""Working databases and folders, for what is too large for memory and outlives no process."""

import sqlite3
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

_SQLITE_CACHE_KIB = 2000  # its own default


def open_scratch_database(
    path: Path | None = None, *, cache_kib: int = _SQLITE_CACHE_KIB, any_thread: bool = False
) -> sqlite3.Connection:
    """Returns a database that has no journal, so cannot roll back, and never waits for the disk.

    With no `path`, what outgrows the cache goes to a nameless file in SQLITE_TMPDIR or TMPDIR,
    which is gone once the database is closed. A full disk raises `sqlite3.OperationalError`.
    """
    database = sqlite3.connect(path or "", check_same_thread=not any_thread)
    database.executescript(
        f"PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF; PRAGMA cache_size = -{cache_kib}"
    )
    return database


@contextmanager
def scratch_folder(prefix: str, inside: Path | None = None) -> Iterator[Path]:
    """Yields a new private folder, by default in TMPDIR, and then removes it with its contents."""
    with tempfile.TemporaryDirectory(prefix=prefix, dir=inside) as folder:
        yield Path(folder)
