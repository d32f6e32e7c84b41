"""Where in Kafka each part of a watched file went, kept beside the watcher's bookmarks."""

import time
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import msgspec

from access_rater.sources.bookmarks import Bookmark, Bookmarks
from topics.client.read_back import Receipt

EVERY_FILE = ""
_KEPT_HOURS = 90 * 24  # of files that have left the folder

# A row stands for all that one file sent to one partition in one hour.
_SCHEMA = """
CREATE TABLE IF NOT EXISTS receipts (
    id INTEGER PRIMARY KEY, scope, file, name, hour, before,
    topic, partition, offset, mark, topic_id,
    UNIQUE (scope, file, name, hour, topic, partition)
);
CREATE INDEX IF NOT EXISTS receipts_by_offset ON receipts (scope, topic, partition, offset);
"""


class Sent(NamedTuple):
    id: int
    file: str
    name: str
    before: Bookmark  # reading the file from here would send it all again
    receipt: Receipt


class Receipts:
    def __init__(self, bookmarks: Bookmarks) -> None:
        self._bookmarks = bookmarks
        self._database, self._scope = bookmarks.database, bookmarks.scope
        self._database.executescript(_SCHEMA)
        self._pruned_in = 0
        self.newest = self._find_newest()

    def add(self, file: str, name: str, receipts: Iterable[Receipt]) -> None:
        """Stores the receipts. Call it before the file's bookmark moves past their records."""
        hour, before = int(time.time() // 3600), msgspec.json.encode(self._bookmarks.get(file))
        with self._database:
            for receipt in receipts:
                self._database.execute(
                    "INSERT INTO receipts VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?) "
                    "ON CONFLICT (scope, file, name, hour, topic, partition) "
                    "DO UPDATE SET offset = excluded.offset, mark = excluded.mark, "
                    "topic_id = excluded.topic_id",
                    [self._scope, file, name, hour, before, *receipt],
                )
                self.newest[receipt.topic, receipt.partition] = receipt
            if hour != self._pruned_in:
                self._pruned_in = hour
                self._database.execute(
                    "DELETE FROM receipts WHERE scope = :scope AND hour < :hour AND file != :every "
                    "AND file NOT IN (SELECT file FROM bookmarks WHERE scope = :scope)",
                    {"scope": self._scope, "hour": hour - _KEPT_HOURS, "every": EVERY_FILE},
                )

    def newest_first(self, topic: str, partition: int) -> Iterator[Sent]:
        rows = self._database.execute(
            "SELECT id, file, name, before, offset, mark, topic_id FROM receipts "
            "WHERE scope = ? AND topic = ? AND partition = ? ORDER BY offset DESC",
            [self._scope, topic, partition],
        )
        for number, file, name, before, *receipt in rows:
            bookmark = msgspec.json.decode(before, type=Bookmark)
            yield Sent(number, file, name, bookmark, Receipt(topic, partition, *receipt))

    def take_back(self, lost: Sequence[Sent]) -> None:
        """Moves each file's bookmark back to its first loss. A crash in between only repeats it."""
        first = {sent.file: sent for sent in sorted(lost, reverse=True, key=lambda sent: sent.id)}
        if everything := first.get(EVERY_FILE):
            first = dict.fromkeys(self._bookmarks.files, everything)
        for file, sent in first.items():
            self._bookmarks.put(file, sent.before)
        with self._database:
            # What is sent again may join a later row of the file's, which must then reach as far.
            self._database.executemany(
                "UPDATE receipts SET before = ? WHERE scope = ? AND file = ? AND id > ?",
                [(msgspec.json.encode(s.before), self._scope, f, s.id) for f, s in first.items()],
            )
            self._database.executemany("DELETE FROM receipts WHERE id = ?", [[s.id] for s in lost])
        self.newest = self._find_newest()

    def _find_newest(self) -> dict[tuple[str, int], Receipt]:
        rows = self._database.execute(
            "SELECT topic, partition, max(offset), mark, topic_id FROM receipts WHERE scope = ? "
            "GROUP BY topic, partition",
            [self._scope],
        )
        return {(row[0], row[1]): Receipt(*row) for row in rows}
