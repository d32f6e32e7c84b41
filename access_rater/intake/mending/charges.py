"""Finds the charge that a row got under earlier settings, which gave it another identity."""

from collections.abc import Iterable

from access_rater.history.outcomes import history
from access_rater.support.scratch import open_scratch_database
from rating.events import Call, call_times
from rating.identity import fingerprint_of, key_of
from rating.inputs import Readable
from rating.outcomes import Rated
from topics.client.cluster import Cluster


class Charges:
    """The standing charges of one source's files, kept on disk since there may be millions."""

    def __init__(self) -> None:
        self._scratch = open_scratch_database()
        self._scratch.execute(
            "CREATE TABLE charges (key PRIMARY KEY, fingerprint, line, at, heir) WITHOUT ROWID"
        )

    async def load(self, cluster: Cluster, source: str) -> None:
        """Reads the source's charges, and those that name no source, as the first release's do."""
        run = self._scratch.execute
        async for entry in history(cluster, "Finding what is billed", lambda r: b'"file"' in r):
            record = entry.record
            if not isinstance(record, Rated) or record.origin.source not in (source, None):
                continue
            if record.entry == "charge":
                facts = fingerprint_of(bytes(record.event)), record.origin.line
                row = record.key, *facts, record.at.timestamp()
                run("REPLACE INTO charges VALUES (?, ?, ?, ?, NULL)", row)
            else:
                run("DELETE FROM charges WHERE key = ?", [record.key])

    def billed_as(self, now: Readable, earlier: Iterable[Readable]) -> Readable | None:
        """Returns the earlier reading under which the row is billed, or None.

        Wrong settings may have given several rows one key. Only one of those has the charge, and
        the others are yet to be billed.
        """
        run, key = self._scratch.execute, key_of(now)
        if run("SELECT 1 FROM charges WHERE key = ?", [key]).fetchone():
            return None
        for was in earlier:
            found = run(
                "SELECT fingerprint, line, at FROM charges WHERE key = ? AND ifnull(heir, ?) = ?",
                [key_of(was), key, key],
            )
            for fingerprint, line, at in found.fetchall():
                if fingerprint in {fingerprint_of(r.fields) for r in (was, was.former) if r} or (
                    line == now.received.origin.line and at in _times(was) | _times(now)
                ):
                    run("UPDATE charges SET heir = ? WHERE key = ?", [key, key_of(was)])
                    return was
        return None

    def close(self) -> None:
        self._scratch.close()


def _times(reading: Readable) -> set[float]:
    event = reading.event
    times = call_times(event) if isinstance(event, Call) else [event.at]
    return {at.timestamp() for at in times if at}
