"""Rerates and voids."""

from decimal import Decimal
from functools import partial

from msgspec import Struct, convert

from access_rater.actions import corrections
from access_rater.console.api.shapes import Period
from access_rater.console.jobs.work import Work
from access_rater.console.tasks.shapes import MAX_ROWS, Confirm, Done, Noted, Selecting, Text
from access_rater.corrections.rerating import Scope


class RerateAsked(Noted, kw_only=True):
    period: Period
    customer: Text | None = None
    office: Text | None = None
    confirm: Confirm | None = None


class RerateRow(Struct):
    customer: str
    period: str
    before: Decimal
    after: Decimal
    difference: Decimal


class Rerated(Done):
    events: int
    suspended: int
    count: int
    rows: list[RerateRow]


class VoidAsked(Selecting, kw_only=True):
    """Give `ids`, `file`, or `office` with `since` and `until`."""

    confirm: Confirm | None = None


class VoidRow(Struct):
    customer: str
    period: str
    events: int
    amount: str


class Voided(Done):
    charges: int
    suspended: int
    count: int
    rows: list[VoidRow]


async def rerate(work: Work, asked: RerateAsked) -> Rerated:
    """Reprices a month under the worker's company file"""

    def effect(found: corrections.Corrected) -> object:
        """Usage that is still arriving changes `before` and `after` alike."""
        rows = [(row["customer"], row["period"], row["difference"]) for row in found.rows]
        return rows, found.events, found.suspended

    scope = Scope(asked.period, asked.customer, asked.office)
    done = await work.do_as_previewed(partial(corrections.rerate, scope=scope), effect)
    rows = convert(done.rows[:MAX_ROWS], list[RerateRow])
    return Rerated(f"{done.summary}.", done.events, done.suspended, len(done.rows), rows)


async def void(work: Work, asked: VoidAsked) -> Voided:
    """Reverses events that should never have been billed"""
    voiding = partial(corrections.void, selection=asked.selection)
    done = await work.do_as_previewed(voiding, lambda found: (found.rows, found.suspended))
    rows = convert(done.rows[:MAX_ROWS], list[VoidRow])
    return Voided(f"{done.summary}.", done.events, done.suspended, len(done.rows), rows)
