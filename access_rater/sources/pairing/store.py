"""The parts that have been read, in SQLite, so that memory does not grow with the files."""

import sqlite3
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import groupby
from operator import attrgetter
from typing import Any

from access_rater.sources.pairing.parts import NOTES, Joined, Part, State
from rating.errors import ConfigError
from rating.inputs import Origin

VERSION = 1
KEPT_MS = 3 * 86_400_000  # after a part was last read, so that its copies are known
OPEN_KEPT_MS = 90 * 86_400_000  # for the parts of a call that has not ended
_LOOK_BACK_MS = 120_000  # a new part may be a late copy of one that is so much older
_KEYS_AT_ONCE = 500
_blob = bytearray  # which sqlite3 binds at once, where it would look for an adapter for bytes

_SCHEMA = f"""
PRAGMA cache_size = -16384;
CREATE TABLE IF NOT EXISTS pairing (version);
INSERT INTO pairing SELECT {VERSION} WHERE NOT EXISTS (SELECT * FROM pairing);
CREATE TABLE IF NOT EXISTS part_files (id INTEGER PRIMARY KEY, file, name, UNIQUE (file, name));
CREATE TABLE IF NOT EXISTS parts (
    scope, key, at_ms, body, file, line, arrived_ms, read_ms,
    is_due DEFAULT 1, is_first DEFAULT 0, is_open DEFAULT 0,
    PRIMARY KEY (scope, key, at_ms, body)
) WITHOUT ROWID;
"""
_INDEX = "CREATE INDEX IF NOT EXISTS due_parts ON parts (scope, key, at_ms) WHERE is_due"
_ADD = """
INSERT INTO parts (scope, key, at_ms, body, file, line, arrived_ms, read_ms)
VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7, ?7)
ON CONFLICT DO UPDATE SET file = ?5, line = ?6, read_ms = ?7, is_due = 1 WHERE NOT is_due
"""
_SELECT = """
SELECT key, at_ms, body, file, line, arrived_ms, read_ms, is_due FROM parts
WHERE scope = ? AND {} ORDER BY key, at_ms, body
"""


class Store:
    """One that does not last is joined once, whole, and so keeps no track of what was sent."""

    def __init__(self, database: sqlite3.Connection, scope: str, *, lasts: bool) -> None:
        self.lasts = lasts
        self._database = database
        self._scope = scope
        self._file_named = lru_cache(1024)(self._find_file)
        self._file_id = lru_cache(1024)(self._add_file)
        database.executescript(_SCHEMA)
        (version,) = database.execute("SELECT version FROM pairing").fetchone()
        if version > VERSION:
            raise ConfigError(
                f"the calls in progress were stored as version {version}, and this release reads "
                f"up to {VERSION}: upgrade it"
            )
        database.execute(_INDEX if lasts else "PRAGMA journal_mode = OFF")

    def add(self, parts: Sequence[Part], file: str, now_ms: int) -> None:
        """A part that is read again is due again, so its call is sent again, as any record is.

        They are committed with whatever is next: a watcher's bookmark, or calls that were sent.
        """
        scope, file_id = self._scope, self._file_id
        rows = [
            (scope, p.key, p.at_ms, _blob(p.body), file_id(file, at.file), at.line, now_ms)
            for p in parts
            for at in [p.origin]
        ]
        self._database.executemany(_ADD, rows)

    def notes(self) -> list[Part]:
        return list(self._parts("key = ?", NOTES))

    def due(self) -> Iterator[tuple[str, Iterator[Part]]]:
        """Each key that has a part due, with its parts from the start of a call before that one."""
        if not self.lasts:
            yield from groupby(self._parts("key > ?", NOTES), attrgetter("key"))
            return
        key = NOTES
        while keys := self._database.execute(
            "SELECT key, min(at_ms) FROM parts INDEXED BY due_parts "
            "WHERE scope = ? AND key > ? AND is_due GROUP BY key ORDER BY key LIMIT ?",
            [self._scope, key, _KEYS_AT_ONCE],
        ).fetchall():
            for key, at_ms in keys:
                (start,) = self._database.execute(
                    "SELECT at_ms FROM parts WHERE scope = ? AND key = ? AND at_ms < ? "
                    "AND is_first ORDER BY at_ms DESC LIMIT 1",
                    [self._scope, key, at_ms - _LOOK_BACK_MS],
                ).fetchone() or (-(2**63),)
                yield key, self._parts("key = ? AND at_ms >= ?", key, start)

    def mark_sent(self, calls: Iterable[Joined]) -> None:
        rows = [
            (
                part is call.parts[0] and call.state is State.WHOLE,
                call.state is State.OPEN,
                self._scope,
                part.key,
                part.at_ms,
                _blob(part.body),
            )
            for call in (calls if self.lasts else ())
            for part in call.parts
        ]
        with self._database:
            self._database.executemany(
                "UPDATE parts SET is_due = 0, is_first = ?, is_open = ? "
                "WHERE scope = ? AND key = ? AND at_ms = ? AND body = ?",
                rows,
            )

    def prune(self, now_ms: int) -> None:
        """What was read in the last days that anything was read is kept, however long ago."""
        with self._database:
            self._database.execute(
                "DELETE FROM parts WHERE scope = ?1 AND (NOT is_due OR key = ?2) "
                "AND read_ms < CASE WHEN is_open THEN ?3 ELSE "
                "(SELECT max(read_ms) FROM parts WHERE scope = ?1 AND read_ms < ?4) - ?5 END",
                [self._scope, NOTES, now_ms - OPEN_KEPT_MS, now_ms, KEPT_MS],
            )
            self._database.execute(
                "DELETE FROM part_files WHERE id NOT IN (SELECT DISTINCT file FROM parts)"
            )
        self._file_id.cache_clear()
        self._file_named.cache_clear()

    def _parts(self, where: str, *values: Any) -> Iterator[Part]:
        rows = self._database.execute(_SELECT.format(where), [self._scope, *values])
        file_named = self._file_named
        for key, at_ms, body, file_id, line, arrived_ms, read_ms, is_due in rows:
            file, name = file_named(file_id)
            origin = Origin(None, None, None, name, line)
            yield Part(
                "", body, origin, 0, 1, None, None, key, at_ms, arrived_ms, read_ms, is_due, file
            )

    def _add_file(self, file: str, name: str) -> int:
        self._database.execute("INSERT OR IGNORE INTO part_files VALUES (NULL, ?, ?)", [file, name])
        found = self._database.execute(
            "SELECT id FROM part_files WHERE file = ? AND name = ?", [file, name]
        )
        return int(found.fetchone()[0])

    def _find_file(self, file_id: int) -> tuple[str, str]:
        found = self._database.execute("SELECT file, name FROM part_files WHERE id = ?", [file_id])
        file, name = found.fetchone()
        return file, name
