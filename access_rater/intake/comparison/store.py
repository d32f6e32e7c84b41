"""One side's calls, kept on disk so that they can be read by time or by number."""

from collections.abc import Iterable, Iterator
from pathlib import Path

import msgspec

from access_rater.support.scratch import open_scratch_database
from rating.comparison.calls import Recorded, whole_calls
from rating.comparison.clocks import MAX_OFFSET_MS

_SCHEMA = """
CREATE TABLE channel_rows (channel, start_ms, billed_ms, call);
CREATE TABLE calls (start_ms, called, calling, billed_ms, call);
"""
_INDEXES = """
CREATE INDEX by_time ON calls (start_ms);
CREATE INDEX by_called ON calls (called, start_ms, calling, billed_ms);
"""
# The inner limit bounds the work for a number that is called all day.
_LOOKALIKES = """
SELECT call FROM calls WHERE rowid IN (
    SELECT id FROM (
        SELECT rowid AS id, start_ms, calling, billed_ms FROM calls
        WHERE called IN (:called, :routed) AND start_ms BETWEEN :at - :reach AND :at + :reach
        LIMIT 50000
    ) WHERE calling = :calling OR calling = '' OR :calling = ''
    ORDER BY abs(billed_ms - :billed) / 2000, abs(start_ms - :at) LIMIT 100
)
"""

_encode, _decode = msgspec.msgpack.Encoder().encode, msgspec.msgpack.Decoder(Recorded).decode


class Calls:
    def __init__(self, path: Path) -> None:
        self.count = 0
        self._database = open_scratch_database(path, cache_kib=8192)
        self._database.executescript(_SCHEMA)

    def fill(self, rows: Iterable[Recorded]) -> None:
        for row in rows:
            if row.channel:
                values = row.channel, row.start_ms, row.billed_ms, _encode(row)
                self._database.execute("INSERT INTO channel_rows VALUES (?, ?, ?, ?)", values)
            else:
                self._add(row)
        in_turn = "SELECT call FROM channel_rows ORDER BY channel, start_ms, billed_ms DESC"
        for call in whole_calls(self._select(in_turn)):
            self._add(call)
        self._database.executescript(_INDEXES)

    def by_time(self) -> Iterator[Recorded]:
        return self._select("SELECT call FROM calls ORDER BY start_ms")

    def span_ms(self) -> tuple[int, int]:
        """Returns the first and the last start. There must be some calls."""
        found = self._database.execute("SELECT min(start_ms), max(start_ms) FROM calls")
        first, last = found.fetchone()
        return first, last

    def sample(self, size: int) -> Iterator[Recorded]:
        every = -(-self.count // size) or 1
        return self._select("SELECT call FROM calls WHERE rowid % :every = 0", every=every)

    def lookalikes(self, call: Recorded) -> Iterator[Recorded]:
        """Yields the calls that could be this one under some offset, the likeliest first."""
        return self._select(
            _LOOKALIKES,
            called=call.called,
            routed=call.routed or call.called,
            calling=call.calling,
            billed=call.billed_ms,
            at=call.start_ms,
            reach=MAX_OFFSET_MS,
        )

    def close(self) -> None:
        self._database.close()

    def _add(self, call: Recorded) -> None:
        values = call.start_ms, call.called, call.calling, call.billed_ms, _encode(call)
        self._database.execute("INSERT INTO calls VALUES (?, ?, ?, ?, ?)", values)
        self.count += 1

    def _select(self, query: str, **values: object) -> Iterator[Recorded]:
        return (_decode(call) for (call,) in self._database.execute(query, values))
