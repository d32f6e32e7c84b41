"""The batch step: one outcome for each input. The `rate` command and the worker both call it."""

import logging
from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta
from typing import TypeVar

from msgspec import Raw

from rating.calendar import period_of
from rating.events import TollFreeQuery
from rating.identity import (
    MONTH_BYTES,
    Claim,
    Memory,
    Standing,
    call_key,
    fingerprint_of,
    key_of,
    pack_claim,
    slot_of,
)
from rating.inputs import SKIP_REASONS, Problem, Readable, Reading, Unreadable
from rating.outcomes import VERSION, Outcome, Rated, Skipped, Suspended
from rating.rater import Rater

log = logging.getLogger(__name__)

T = TypeVar("T")

# Events to take from reading to encoding at a time. So few stay in the processor's cache.
SLICE = 100

_CLOCK_TOLERANCE = timedelta(days=1)
_DUPLICATE = Problem("duplicate", "the same event was received before")
_CONFLICT = Problem("conflict", "an event with this id, office and month has other field values")
_REPEAT_QUERY = Problem("repeat_query", "a query with this call_id is already charged")
_CHARGED = Standing.CHARGED.value


def slices(items: Sequence[T]) -> Iterator[Sequence[T]]:
    return (items[at : at + SLICE] for at in range(0, len(items), SLICE))


class Batch:
    """Collects outcomes, and the claims that must be stored with them. It writes nothing itself.

    `floor` is the last month whose identities have expired, if any has.
    """

    def __init__(self, memory: Memory, now: datetime, floor: str = "") -> None:
        self.rated: list[Rated] = []
        self.skipped: list[Skipped] = []
        self.suspended: list[Suspended] = []
        self.claims: dict[bytes, bytes] = {}
        self.superseded: Counter[str] = Counter()  # earlier outcomes that these replace
        self.now = now
        self._memory = memory
        self._recalled: dict[bytes, bytes | None] = {}
        self._floor = floor
        self._latest = now + _CLOCK_TOLERANCE

    def rate(self, readings: Sequence[Reading], rater: Rater) -> None:
        readable = []
        for reading in readings:
            if isinstance(reading, Readable):
                readable.append(reading)
            else:
                self.refuse(reading, reading.problem, rater)
        keys = [key_of(reading) for reading in readable]
        slots = [slot_of(key) for key in keys]
        claims, remembered = self.claims, self._memory.get_many(slots)

        for reading, key, slot, stored in zip(readable, keys, slots, remembered, strict=True):
            stored = claims.get(slot, stored)
            claim = None if stored is None else Claim.unpack(stored)
            if self._floor and (expired := self.too_old(reading, key, rater)):
                self.refuse(reading, expired, rater, key)
            elif claim is None or claim.standing is Standing.RELEASED:
                revision = claim.revision + 1 if claim else 1
                result = self.price(reading, key, revision, rater)
                self.settle(reading, key, slot, revision, result, rater)
            else:
                same = claim.fingerprint == fingerprint_of(reading.fields)
                self.refuse(reading, _DUPLICATE if same else _CONFLICT, rater, key)

    def settle(
        self,
        reading: Readable,
        key: str,
        slot: bytes,
        revision: int,
        result: Rated | Problem,
        rater: Rater,
    ) -> Outcome:
        """Records an outcome for an identity that is free. A suspended event claims nothing."""
        if isinstance(result, Rated):
            if type(reading.event) is TollFreeQuery and reading.event.call_id:
                call = call_key(result.period, reading.event.office, reading.event.call_id)
                self.claims[slot_of(call)] = slot
            self.claims[slot] = pack_claim(fingerprint_of(reading.fields), revision, _CHARGED)
            self.rated.append(result)
            return result
        outcome = self.refuse(reading, result, rater, key)
        if isinstance(outcome, Skipped):
            outcome.revision, outcome.event = revision, Raw(reading.fields)
            fingerprint = fingerprint_of(reading.fields)
            self.claims[slot] = pack_claim(fingerprint, revision, Standing.SKIPPED)
        return outcome

    def price(self, reading: Readable, key: str, revision: int, rater: Rater) -> Rated | Problem:
        """Decides an event's outcome, and records nothing."""
        if reading.earliest is not None and reading.earliest > self._latest:
            when = reading.earliest.isoformat()
            return Problem("future_dated", f"its earliest time, {when}, is over a day from now")
        try:
            result = rater.rate(reading, key, revision)
        except Exception as error:  # One event's bug must not stop its neighbours.
            log.exception("rating failed at %s", reading.received.origin)
            return Problem("internal_error", f"rating failed: {error!r}")
        event = reading.event
        if type(event) is TollFreeQuery and event.call_id and isinstance(result, Rated):
            holder = self.stored(slot_of(call_key(result.period, event.office, event.call_id)))
            if holder and holder != slot_of(key):
                return _REPEAT_QUERY
        return result

    def clear(self) -> None:
        """Lets go of the outcomes so far, once they have been dealt with. The claims stay."""
        self.rated, self.skipped, self.suspended = [], [], []
        self.superseded.clear()

    def outcomes(self) -> Counter[tuple[str | None, str, str]]:
        """Counts by type, outcome and reason."""
        charges = Counter([record.type for record in self.rated if record.entry == "charge"])
        counts: Counter[tuple[str | None, str, str]] = Counter()
        counts.update({(kind, "rated", ""): count for kind, count in charges.items()})
        counts.update((record.type, "skipped", record.reason) for record in self.skipped)
        counts.update((record.type, "suspended", record.reason) for record in self.suspended)
        return counts

    def counts(self) -> Counter[str]:
        """The change in latest outcomes: `rated`, `skipped/<reason>`, `suspended/<reason>`."""
        counts = Counter({key: -count for key, count in self.superseded.items()})
        for (_, outcome, reason), count in self.outcomes().items():
            counts[f"{outcome}/{reason}" if reason else outcome] += count
        return counts

    def recall(self, slots: Sequence[bytes]) -> None:
        """Looks up at once what `stored` is about to be asked for, which is quicker."""
        self._recalled = dict(zip(slots, self._memory.get_many(slots), strict=True))

    def stored(self, slot: bytes) -> bytes | None:
        if slot in self.claims:
            return self.claims[slot]
        return self._recalled[slot] if slot in self._recalled else self._memory.get(slot)

    def refuse(
        self, reading: Reading, problem: Problem, rater: Rater, key: str | None = None
    ) -> Skipped | Suspended:
        received = reading.received
        if isinstance(reading, Unreadable):
            event_id, office, at = reading.id, None, None
        else:
            event_id, office, at = reading.event.id, reading.event.office, reading.earliest
        if problem.reason in SKIP_REASONS:
            skipped = Skipped(
                v=VERSION,
                type=reading.type,
                id=event_id,
                reason=problem.reason,
                message=problem.message,
                key=key,
                origin=received.origin,
                attempt=received.attempt,
            )
            self.skipped.append(skipped)
            return skipped
        suspended = Suspended(
            v=VERSION,
            type=reading.type,
            id=event_id,
            reason=problem.reason,
            message=problem.message,
            key=key,
            office=office,
            at=at,
            suspended_at=self.now,
            config=rater.config.hash,
            raw_base64=received.body,
            raw=_as_text(received.body),
            size=received.size,
            from_reader=received.verdict is not None and received.size is None,
            origin=received.origin,
            attempt=received.attempt,
        )
        self.suspended.append(suspended)
        return suspended

    def too_old(self, reading: Readable, key: str, rater: Rater) -> Problem | None:
        """Identities go by UTC month and queried calls by billing month: both must be held."""
        if reading.earliest is None:
            return None
        month = min(key[:MONTH_BYTES], period_of(rater.day_of(reading.earliest)))
        if month > self._floor:
            return None
        return Problem("too_old", f"its time is in {month}, whose duplicates are no longer known")


def _as_text(body: bytes) -> str | None:
    try:
        return body.decode()
    except UnicodeDecodeError:
        return None
