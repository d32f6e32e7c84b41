"""Changes to outcomes already given. History is never edited: a charge is undone by its reversal.

Each correction names the record that it changes, and does nothing if that record no longer holds
its identity. So a correction that is repeated, or that comes too late, is harmless.
"""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from operator import attrgetter

from rating.batch import Batch
from rating.events import Call
from rating.identity import DUPLICATE, Claim, Standing, fingerprint_of, is_at, key_of, slot_of
from rating.identity import Held as Held
from rating.inputs import SKIP_REASONS, Problem, Readable, Reading
from rating.outcomes import Outcome, Rated, Skipped, Suspended
from rating.overlap import as_placed
from rating.rater import Rater

VOIDED = Problem("voided", "the event should never have been billed")
REPLACED = Problem("replaced", "a later copy of the event took its place")
_terms = attrgetter(
    "customer", "office", "day", "element", "rate", "amount", "shares", "piu", "pvu"
)


def differs(old: Rated | Skipped, new: Rated | Problem) -> bool:
    """`new` is the event priced whole."""
    new = as_placed(old, new)
    if isinstance(old, Rated):
        if isinstance(new, Problem):
            return True
        moved = old.state and new.state and old.state != new.state
        return bool(moved) or _terms(old) != _terms(new)
    return isinstance(new, Rated) or new.reason != old.reason


class Corrector:
    def __init__(self, batch: Batch, rater: Rater, run: str, note: str | None) -> None:
        self._batch = batch
        self._rater = rater
        self._run = run
        self._note = note

    def retry(self, reading: Reading, was: str) -> None:
        """`was` is the reason for which the last attempt was suspended."""
        self._batch.superseded[f"suspended/{was}"] += 1
        with self._signed():
            self._batch.rate([reading], self._rater)

    def replace(self, reading: Readable, was: str, held: Held | None) -> None:
        """Makes a conflicting copy its event's next revision, provided that it can be rated."""
        batch, key = self._batch, key_of(reading)
        slot = slot_of(key)
        claim, held = self._claim(slot), held and self._standing(held)
        if (
            claim is None
            or claim.fingerprint == fingerprint_of(reading.fields)
            or batch.too_old(reading, key, self._rater)
            or not (claim.standing is Standing.VOID or held)
        ):
            self.retry(reading, was)
            return
        batch.superseded[f"suspended/{was}"] += 1
        result = batch.price(reading, key, claim.revision + 1, self._rater)
        with self._signed():
            if held and (isinstance(result, Rated) or result.reason in SKIP_REASONS):
                self._set_aside(held, Standing.RELEASED, REPLACED)
            batch.settle(reading, key, slot, claim.revision + 1, result, self._rater)

    def reread(self, reading: Readable, first: Held) -> None:
        """A duplicate takes its first copy's place, and gets what a clean run would give it."""
        batch = self._batch
        batch.superseded[f"skipped/{DUPLICATE.reason}"] += 1
        with self._signed():
            held = self._standing(first)
            if held is None or batch.too_old(reading, key_of(reading), self._rater):
                batch.refuse(reading, DUPLICATE, self._rater, first.key)
            else:
                self._set_aside(held, Standing.RELEASED, REPLACED)
                batch.rate([reading], self._rater)

    def write_off(self, reading: Reading, was: str, why: Problem) -> None:
        self._batch.superseded[f"suspended/{was}"] += 1
        self._sign(self._batch.refuse(reading, why, self._rater))

    def reprice(self, held: Held) -> None:
        """An event that can no longer be rated goes to suspense, as it would in a clean run."""
        self.reprice_all([held])

    def reprice_all(self, records: Iterable[Held]) -> None:
        batch, rater = self._batch, self._rater
        with self._signed():
            for held in records:
                if (now := self._standing(held)) is None:
                    continue
                result = batch.price(now.reading, now.key, (now.record.revision or 0) + 1, rater)
                if differs(now.record, result):
                    batch.revise(now, result, rater, self._run, self._note)
                    batch.balance(rater)

    def void(self, held: Held) -> None:
        """The identity stays claimed, so that the event is not billed if it is sent again."""
        if now := self._standing(held):
            with self._signed():
                self._set_aside(now, Standing.VOID, VOIDED)

    def _claim(self, slot: bytes) -> Claim | None:
        stored = self._batch.stored(slot)
        return None if stored is None else Claim.unpack(stored)

    def _standing(self, held: Held) -> Held | None:
        """The record, if it still holds its identity; or what its channel has made of it since."""
        slot, event = held.slot, held.reading.event
        if isinstance(event, Call) and event.carrier_channel:
            latest = self._batch.channels.latest(slot)
            if latest and latest.record.origin == held.record.origin:
                held = latest
        charged = type(held.record) is Rated
        stored, standing = (
            self._batch.stored(slot),
            Standing.CHARGED if charged else Standing.SKIPPED,
        )
        return held if stored and is_at(stored, held.record.revision, standing) else None

    def _set_aside(self, held: Held, standing: Standing, why: Problem) -> None:
        self._batch.withdraw(held, standing, self._run, self._note)
        held.reading.received.attempt += 1
        self._batch.refuse(held.reading, why, self._rater, held.record.key)

    @contextmanager
    def _signed(self) -> Iterator[None]:
        """Names the run on each outcome made within, and on those of the same channel."""
        batch = self._batch
        rated, skipped, suspended = len(batch.rated), len(batch.skipped), len(batch.suspended)
        handed = len(batch.handed)
        yield
        batch.balance(self._rater)
        made: list[Outcome] = [*batch.rated[rated:], *batch.skipped[skipped:]]
        for outcome in made + batch.suspended[suspended:]:
            self._sign(outcome)
        for _, whole in batch.handed[handed:]:
            self._sign(whole)

    def _sign(self, outcome: Outcome) -> None:
        outcome.run = self._run
        if not isinstance(outcome, Suspended):
            outcome.note = self._note
