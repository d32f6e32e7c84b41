"""Takes parts in as files are read, and gives calls out when no more of them is expected."""

import logging
import sqlite3
import time
from collections import Counter
from collections.abc import Iterable, Iterator

from msgspec.structs import replace

from access_rater.sources.converting import convert
from access_rater.sources.pairing.parts import Context, Join, Joined, Part, Passed, State
from access_rater.sources.pairing.store import Store
from access_rater.sources.settings import Source
from access_rater.support.progress import progress
from access_rater.support.scratch import open_scratch_database
from rating.inputs import Problem, Received

log = logging.getLogger(__name__)

OPEN_WAIT_MS = 25 * 3_600_000  # a watcher then takes a call's end for lost
_BATCH_CALLS = 1000
_MAX_EVIDENCE = 1500
_BILLED_LATER = ". If a later file has the rest, it is billed then: write this item off"


class Pairing:
    """With no database, parts are kept in a temporary file and nothing outlives this object."""

    def __init__(
        self, source: Source, join: Join, database: sqlite3.Connection | None, scope: str = ""
    ) -> None:
        self.files: dict[str, str] = {}  # the names of those behind the latest batch, by identity
        self._source = source
        self._join = join
        self._database = database or open_scratch_database()
        scope = scope and f"{scope}/{source.format}"
        self._store = Store(self._database, scope, lasts=database is not None)
        self._counts: Counter[str] = Counter()

    def over(self, batches: Iterable[list[Received]]) -> Iterator[list[Received]]:
        """One whole run: the records that stand alone as they come, and then every call."""
        now_ms = time.time_ns() // 1_000_000
        try:
            yield from filter(None, (self.take(batch, now_ms) for batch in batches))
            with progress("Pairing", None, "records") as bar:
                for batch in self.calls():
                    yield batch
                    bar.advance(len(batch))
            self.report()
            if self._store.lasts:
                self.prune(now_ms)
        finally:
            if not self._store.lasts:
                self._database.close()

    def take(self, batch: Iterable[Received], now_ms: int, file: str = "") -> list[Received]:
        """Stores the parts, and returns the records that stand alone, such as damaged ones."""
        parts, others = [], []
        for record in batch:
            if type(record) is Part:
                parts.append(record)
            elif type(record) is Passed:
                self._counts[record.what] += record.count
            else:
                others.append(record)
        self._store.add(parts, file, now_ms)
        return others

    def calls(self, now_ms: int = 0, wait_ms: int | None = None) -> Iterator[list[Received]]:
        """Batches of the calls that are due. Asking for the next says that the last was sent.

        With no `wait_ms`, nothing waits. A call that lacks a part is then suspended, and its parts
        are kept, so that a later file can still complete it.
        """
        sent: list[Joined] = []
        batch: list[Received] = []
        for call in self._due(now_ms, wait_ms):
            sent.append(call)
            batch += self._records(call)
            if len(sent) == _BATCH_CALLS:
                yield from self._send(batch, sent)
                sent, batch = [], []
        yield from self._send(batch, sent)

    def prune(self, now_ms: int) -> None:
        self._store.prune(now_ms)

    def report(self) -> bool:
        """Logs what has been passed over since the last report, if anything has."""
        counts, self._counts = self._counts, Counter()
        for what, count in counts.items():
            log.warning("source %s: %s: %s", self._source.name, what, f"{count:,}")
        return bool(counts)

    def _due(self, now_ms: int, wait_ms: int | None) -> Iterator[Joined]:
        join = self._join(Context(self._source, self._store.notes()))
        for key, parts in self._store.due():
            if not self._store.lasts:
                yield from join(key, parts)
                continue
            latest = _Latest()
            for call in join(key, map(latest.note, parts)):
                if any(part.is_due for part in call.parts) and (
                    wait_ms is None or now_ms >= _due_at(call, latest.read_ms, wait_ms)
                ):
                    yield call

    def _send(self, batch: list[Received], calls: list[Joined]) -> Iterator[list[Received]]:
        if batch:
            if self._store.lasts:
                self.files = {p.file: p.origin.file or "" for call in calls for p in call.parts}
            yield batch
        self._store.mark_sent(calls)

    def _records(self, call: Joined) -> list[Received]:
        """The call and its query. Rules come first: what is no access traffic lacks nothing."""
        if (draft := call.draft) is None:
            return []
        first, problem = call.parts[0], call.problem
        origin = replace(first.origin, evidence=call.evidence and call.evidence[:_MAX_EVIDENCE])
        records = list(convert([Received("", first.body, origin)], lambda _: draft(), self._source))
        verdict = records[0].verdict
        if problem and not (verdict and verdict.reason == "not_access_traffic"):
            if problem.reason == "no_setup":
                self._counts["releases whose set-up is in no file, which are not billed"] += 1
            elif self._store.lasts and problem.reason != "held":
                problem = Problem(problem.reason, problem.message + _BILLED_LATER)
            records[0].verdict = problem
        return records


class _Latest:
    """When the parts that a join has looked at were read. The last of them may be what ended a
    call, without being one of its parts.
    """

    read_ms = 0

    def note(self, part: Part) -> Part:
        self.read_ms = max(self.read_ms, part.read_ms)
        return part


def _due_at(call: Joined, read_ms: int, wait_ms: int) -> int:
    if call.state is State.WHOLE:
        return 0
    if call.state is State.ENDED:
        return read_ms + wait_ms
    return max(part.read_ms for part in call.parts) + max(wait_ms, OPEN_WAIT_MS)
