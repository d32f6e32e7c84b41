"""Reviews a month, and closes it."""

from datetime import date
from decimal import Decimal

from msgspec import Struct, convert

from access_rater.actions import month
from access_rater.charges.gaps import Gaps
from access_rater.closing.drafts import summed
from access_rater.closing.month import check_ended
from access_rater.closing.review.month import verdict
from access_rater.console.api.shapes import Period
from access_rater.console.jobs.work import Stale, Work
from access_rater.console.tasks.findings import FindingWithAction, with_actions
from access_rater.console.tasks.shapes import MAX_ROWS, Asked, Confirm, Done, Noted
from rating.errors import ConfigError
from rating.review.findings import Finding, OpenFinding


class MonthAsked(Asked, kw_only=True):
    period: Period


class Reviewed(Done):
    findings: list[FindingWithAction]


class CloseAsked(Noted, kw_only=True):
    period: Period
    bill_date: date | None = None
    accept_unbilled: bool = False
    confirm: Confirm | None = None


class CloseRow(Struct):
    customer: str
    lines: int
    this_month: str
    earlier_months: str
    total: str


class Closed(Done):
    """`unbilled` counts the monthly charges that cannot be worked out."""

    period: str
    bill_date: date
    statements: int
    total: str
    rows: list[CloseRow]
    findings: list[FindingWithAction]
    unbilled: int
    closed: bool


async def review(work: Work, asked: MonthAsked) -> Reviewed:
    """Says whether a month is fit to bill. Each finding has the action that mends it"""
    findings = await month.review(work.context, asked.period)
    return Reviewed(verdict(findings, asked.period), with_actions(findings))


async def close(work: Work, asked: CloseAsked) -> Closed:
    """Closes a month, and accepts the findings that its dry run showed"""
    period, findings, looks = asked.period, list[OpenFinding](), list[Closed]()

    async def look() -> None:
        findings[:] = await month.review_for_close(work.context, period, asked.bill_date)
        looks.append(await _draft(work, asked, findings))

    if work.context.dry_run:
        await look()
        try:
            check_ended(period, work.context.today)
        except ConfigError as error:
            work.tell(f"It cannot be closed yet. {error}.")
        return looks[0]
    manifest, _ = await month.close(
        work.with_precondition(look),
        period,
        asked.bill_date,
        Gaps(),
        accept_unbilled=asked.accept_unbilled,
        findings=findings,
    )
    (done,) = looks
    billed = manifest.statements, Decimal(manifest.total)
    work.warn_if_different((done.statements, Decimal(done.total)), billed)
    done.statements, done.total, done.closed = manifest.statements, manifest.total, True
    done.summary = f"{period} is closed: {month.what_is_billed(done.statements, done.total)}."
    return done


async def _draft(work: Work, asked: CloseAsked, findings: list[OpenFinding]) -> Closed:
    period, gaps = asked.period, Gaps()
    if (draft := await month.draft_close(work.context, period, asked.bill_date, gaps)) is None:
        raise ConfigError(f"{period} is already closed.") if work.context.dry_run else Stale()
    rows = [*draft.carriers, *draft.subscribers]
    work.require_unchanged(
        draft.bill_date, rows, gaps.count, [_at_stake(finding) for finding in findings]
    )
    total = summed("", rows)["total"]
    return Closed(
        summary=f"Closing {period} would make {month.what_is_billed(draft.statements, total)}.",
        period=period,
        bill_date=draft.bill_date,
        statements=draft.statements,
        total=total,
        rows=convert(draft.in_brief[:MAX_ROWS], list[CloseRow]),
        findings=with_actions(findings),
        unbilled=gaps.count,
        closed=False,
    )


def _at_stake(finding: Finding) -> object:
    """Returns what must not change before a close. New traffic can move counts and estimates."""
    whose = finding.check, finding.period, finding.customer, finding.office, finding.source
    return whose, finding.minutes, None if finding.estimated else finding.amount
