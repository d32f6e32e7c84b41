"""Tells what waits in suspense."""

from collections.abc import Iterable, Iterator

from access_rater.history.suspense import place_of, remedy_for
from rating.review.causes import Cause
from rating.review.findings import Finding, cents, command, whole_minutes
from rating.review.usage import MonthUsage
from rating.wording import counted

_ONLY_WRITTEN_OFF = frozenset(
    {"malformed", "too_large", "missing_start", "missing_end", "negative_duration", "too_old"}
)


def suspense(causes: Iterable[Cause], usage: MonthUsage, period: str) -> Iterator[Finding]:
    rates = usage.dollars_per_ms(), usage.dollars_per_query()
    for cause in causes:
        example, worth = cause.example, cause.estimate(*rates)
        if cause.reason in _ONLY_WRITTEN_OFF and not _may_be_misread(cause):
            mend = command("recycle", reason=cause.reason, write_off=True, note="Sent again")
        else:
            mend = command("recycle", reason=cause.reason, replace=cause.reason == "conflict")
        yield Finding(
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
            command=mend,
        )


def _may_be_misread(cause: Cause) -> bool:
    """By a source that can be mended. The first release did not record a file's source."""
    origin = cause.example.origin
    has_source = origin.source or (origin.file and not origin.file.endswith(".jsonl"))
    return bool(has_source) and cause.reason not in ("too_large", "too_old")
