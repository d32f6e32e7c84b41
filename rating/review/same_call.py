"""One call that was billed under two ids, as when a switch and a border controller both log it."""

from collections import defaultdict, deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from decimal import Decimal
from typing import NamedTuple

import msgspec
from msgspec import Struct

from rating.cures import Cure
from rating.outcomes import Rated
from rating.review.findings import OpenFinding, cents, whole_minutes
from rating.wording import counted

# How far two recorders' clocks and signals may differ, at either end of a call.
_TOLERANCE_MS = 5000
_EXAMPLES = 3


class _Parties(Struct, gc=False):
    direction: str
    calling_number: str | None = None
    called_number: str | None = None


_decode_parties = msgspec.json.Decoder(_Parties).decode

# The parties, the start, the key, the revision, and 1 for a charge or -1 for a reversal; then
# the duration, id, office, source or file, and amount. Plain values, to be sorted on disk.
Row = tuple[str, int, str, int, int, int, str, str, str, str]
ROW_WIDTH, ROW_ORDER = 10, 5


class _Call(NamedTuple):
    parties: str
    start_ms: int
    key: str
    revision: int
    sign: int
    duration_ms: int
    id: str
    office: str
    sender: str
    amount: str


def row_of(record: Rated) -> Row | None:
    """None for a call that has no length, or no number by which to know it again."""
    if not record.duration_ms:
        return None
    call = _decode_parties(record.event)
    if call.calling_number is None and call.called_number is None:
        return None
    return (
        f"{call.direction[0]} {call.calling_number} {call.called_number}",
        int(record.at.timestamp() * 1000),
        record.key,
        record.revision,
        1 if record.entry == "charge" else -1,
        record.duration_ms,
        record.id,
        record.office or "",
        record.origin.source or "",
        record.amount or "0",
    )


@dataclass(slots=True)
class _Twins:
    count: int = 0
    duration_ms: int = 0
    amount: Decimal = Decimal(0)
    examples: list[tuple[str, str]] = field(default_factory=list)


def same_call(rows: Iterable[Row], period: str) -> Iterator[OpenFinding]:
    """`rows` come in the order of their first `ROW_ORDER` values."""
    found: defaultdict[tuple[str, str, str], _Twins] = defaultdict(_Twins)
    for pair in _pairs(_standing(rows)):
        first, second = sorted(pair, key=lambda call: (call.sender, call.id))
        twins = found[second.office, first.sender, second.sender]
        twins.count += 1
        twins.duration_ms += second.duration_ms
        twins.amount += Decimal(second.amount)
        if len(twins.examples) < _EXAMPLES:
            twins.examples.append((first.id, second.id))
    for (office, one, other), twins in found.items():
        senders = f", from {one or 'no source'} and {other}" if one != other else ""
        examples = "; ".join(f"{a} and {b}" for a, b in twins.examples)
        yield OpenFinding(
            check="same_call",
            period=period,
            office=office,
            source=other or None,
            message=f"Office {office} has {counted(twins.count, 'call')} billed under two ids, "
            f"with the same numbers and times{senders}: {examples}.",
            count=twins.count,
            minutes=whole_minutes(twins.duration_ms),
            amount=cents(-twins.amount),
            remedy="Void one copy of each (`--file` takes a whole file's), and let only one "
            "source record this traffic.",
            cure=Cure("void", id=twins.examples[0][1], office=office, note="Recorded twice"),
        )


def _standing(rows: Iterable[Row]) -> Iterator[_Call]:
    """A reversal sorts just before the charge that it cancels."""
    cancelled = None
    for row in rows:
        if row[4] < 0:
            cancelled = row[2:4]
        elif row[2:4] != cancelled:
            yield _Call(*row)


def _pairs(calls: Iterable[_Call]) -> Iterator[tuple[_Call, _Call]]:
    """Each call that repeats an earlier one, with that one."""
    recent: deque[_Call] = deque(maxlen=100)  # so that a flood between two numbers stays cheap
    for call in calls:
        while recent and (
            recent[0].parties != call.parties or call.start_ms - recent[0].start_ms > _TOLERANCE_MS
        ):
            recent.popleft()
        if twin := next((earlier for earlier in recent if _are_one(earlier, call)), None):
            yield twin, call
        else:
            recent.append(call)


def _are_one(earlier: _Call, later: _Call) -> bool:
    """A quick redial is as close in time, but hardly overlaps."""
    ends = earlier.start_ms + earlier.duration_ms, later.start_ms + later.duration_ms
    shared_ms = min(ends) - later.start_ms
    longer_ms = max(earlier.duration_ms, later.duration_ms)
    return abs(ends[0] - ends[1]) <= _TOLERANCE_MS and 2 * shared_ms > longer_ms
