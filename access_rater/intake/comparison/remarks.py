"""What a reader of a comparison must know besides its figures."""

from collections.abc import Iterator
from datetime import datetime, tzinfo
from decimal import Decimal

from access_rater.history.summary import equation, suspense_reasons
from access_rater.intake.comparison.comparing import Comparison
from rating.comparison.clocks import HOUR_MS
from rating.money import shortest
from rating.wording import counted

_ZONE_SLACK_MS = 300_000


def remarks_on(comparison: Comparison, zone: tzinfo) -> Iterator[str]:
    sides = zip(("Left", "Right"), comparison.sides, comparison.stores, strict=True)
    for name, side, store in sides:
        span = ""
        if store.count:
            first, last = (datetime.fromtimestamp(ms // 1000, zone) for ms in store.span_ms())
            span = f", from {first:%Y-%m-%d %H:%M} to {last:%Y-%m-%d %H:%M}"
        yield f"{name}: {counted(store.count, 'call')}{span}. {equation(side.counts)}"
        if reasons := suspense_reasons(side.counts):
            yield f"  In suspense: {reasons}"
        if side.unreadable:
            records = counted(side.unreadable, "record is", "records are")
            yield f"  warning: {records} too damaged to compare. `rate` shows why."
        if side.unpriced:
            calls = counted(side.unpriced, "call has", "calls have")
            yield f"  {calls} minutes with no rate, which add no dollars."
    yield from _clocks(comparison)
    counts = comparison.tally.counts
    yield (
        f"{counts['same']:,} the same, {counts['differs']:,} different, "
        f"{counts['only-left']:,} only on the left, {counts['only-right']:,} only on the right, "
        f"{counts['suspended']:,} suspended."
    )


def _clocks(comparison: Comparison) -> Iterator[str]:
    offsets, offset_ms = comparison.offsets, comparison.offset_ms
    if offsets is None:
        yield f"The right side's clock is taken to be {_lead(offset_ms)}, as --offset says."
    elif not offsets:
        yield (
            "warning: too few calls have the same numbers on both sides to show a clock offset, so "
            "none is allowed for. Check both sources with `check`, or give --offset."
        )
    elif abs(offset_ms) < 1000:
        yield "The two clocks agree, to within a second."
    else:
        cause = " Whole hours mean that a source's timezone is wrong." if _hours(offset_ms) else ""
        yield f"The right side's clock is {_lead(offset_ms)}, and that is allowed for.{cause}"
    if offsets and len(offsets) > 1:
        yield (
            f"warning: on other calls it is {_lead(offsets[1].ms)}, as after a change to or from "
            "summer time, and those are not matched. Correct the source's timezone."
        )


def _hours(offset_ms: int) -> int:
    hours = round(offset_ms / HOUR_MS)
    return hours if abs(offset_ms - hours * HOUR_MS) <= _ZONE_SLACK_MS else 0


def _lead(offset_ms: int) -> str:
    """Words an offset, as in `5 hours and 2.5 seconds ahead of the left's`."""
    size = abs(offset_ms)
    hours = _hours(size)
    tenths = round((size - hours * HOUR_MS) / 100)
    unit = "second" if abs(tenths) == 10 else "seconds"
    seconds = f"{shortest(Decimal(abs(tenths)).scaleb(-1))} {unit}"
    if hours:
        rest = f" {'and' if tenths > 0 else 'less'} {seconds}" if tenths else ""
        seconds = counted(hours, "hour") + rest
    return f"{seconds} {'behind' if offset_ms < 0 else 'ahead of'} the left's"
