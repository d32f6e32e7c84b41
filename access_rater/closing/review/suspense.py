"""Tells what waits in suspense."""

from collections.abc import Iterable, Iterator

from access_rater.history.remedies import remedy_for
from access_rater.history.suspense import place_of
from rating.cures import Action, Cure
from rating.review.causes import Cause
from rating.review.findings import OpenFinding, cents, whole_minutes
from rating.review.usage import MonthUsage
from rating.wording import counted

_ONLY_WRITTEN_OFF = frozenset(
    {"malformed", "too_large", "missing_start", "missing_end", "negative_duration", "too_old"}
)


def suspense(causes: Iterable[Cause], usage: MonthUsage, period: str) -> Iterator[OpenFinding]:
    rates = usage.dollars_per_ms(), usage.dollars_per_query()
    for cause in causes:
        example, worth = cause.example, cause.estimate(*rates)
        yield OpenFinding(
            check="suspense",
            period=period,
            message=f"{counted(cause.count, 'item')} in suspense as {cause.reason}: "
            f"{cause.text} "
            f"(such as {example.id or 'one with no id'}, at {place_of(example.origin)}).",
            count=cause.count,
            minutes=whole_minutes(cause.duration_ms) if cause.duration_ms else None,
            amount=None if worth is None else cents(worth),
            estimated=worth is not None,
            remedy=remedy_for(cause.reason, [example.message]),
            cure=_cure(cause),
        )


def _cure(cause: Cause) -> Cure:
    if cause.reason in _ONLY_WRITTEN_OFF and not _may_be_misread(cause):
        return Cure("write-off", reason=cause.reason, cause=cause.text, note="Sent again")
    action: Action = "replace" if cause.reason == "conflict" else "recycle"
    return Cure(action, reason=cause.reason, cause=cause.text)


def _may_be_misread(cause: Cause) -> bool:
    """Says whether a source, which can be mended, read it. An old origin names only its file."""
    origin = cause.example.origin
    has_source = origin.source or (origin.file and not origin.file.endswith(".jsonl"))
    return bool(has_source) and cause.reason not in ("too_large", "too_old")
