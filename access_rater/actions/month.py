"""Reviews a month, shows what its close would bill, and closes it."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from access_rater.accounts.late_charges import plan_late_charges
from access_rater.actions.context import Context
from access_rater.charges.gaps import Gaps
from access_rater.closing.drafts import draft_rows, summed
from access_rater.closing.month import (
    bill_date_of,
    check_ended,
    close_month,
    earlier_close,
    last_close,
)
from access_rater.closing.review.month import review_month
from access_rater.support.rows import Row
from rating.notices import Notice
from rating.review.findings import OpenFinding, dollars
from rating.statements import Manifest
from rating.wording import counted
from topics.deployment.runs import settle


@dataclass(frozen=True, slots=True)
class Draft:
    bill_date: date
    carriers: list[Row]
    subscribers: list[Row]
    statements: int  # A carrier with no charges has no row, but gets an empty statement.

    @property
    def in_brief(self) -> list[Row]:
        """The carriers' rows, and one for all the subscribers."""
        name = counted(len(self.subscribers), "subscriber")
        return self.carriers + ([summed(name, self.subscribers)] if self.subscribers else [])


async def review(context: Context, period: str) -> list[OpenFinding]:
    """Waits for the workers, and returns the month's findings."""
    await settle(context.cluster)
    return await review_month(context.cluster, context.config, period, context.today)


async def review_for_close(
    context: Context, period: str, bill_date: date | None
) -> list[OpenFinding]:
    """Reviews a month, and gives notice of its late charges. A closed month has no findings."""
    cluster, config = context.cluster, context.config
    if await earlier_close(cluster, period):
        return []
    dated = await _bill_date(context, period, bill_date)
    await settle(cluster)
    for text in (await plan_late_charges(cluster, config, period, dated)).notices:
        context.notify(Notice(text))
    return await review_month(cluster, config, period, context.today, bill_date)


async def draft_close(
    context: Context, period: str, bill_date: date | None, gaps: Gaps
) -> Draft | None:
    """Returns what the close would bill, or None if the month is closed already."""
    dated = await _bill_date(context, period, bill_date)
    if await earlier_close(context.cluster, period):
        return None
    carriers, subscribers = await draft_rows(
        context.cluster, context.config, period, dated, context.notify, gaps
    )
    idle = {c.id for c in context.config.company.customers.values()} - {
        r["customer"] for r in carriers
    }
    return Draft(dated, carriers, subscribers, len(carriers) + len(subscribers) + len(idle))


async def close(
    context: Context,
    period: str,
    bill_date: date | None,
    gaps: Gaps,
    *,
    accept_unbilled: bool,
    findings: Sequence[OpenFinding],
) -> tuple[Manifest, bool]:
    """Closes the month, keeping the accepted `findings` with it.

    Returns its manifest, and False if it was closed already.
    """
    check_ended(period, context.today)
    details = {
        "period": period,
        "bill_date": bill_date,
        "accept_unbilled": accept_unbilled,
        "accepted_findings": _checks(findings),
    }
    async with context.recorded_run("close", details) as (run, outcome):
        assert run is not None, "its dry run is `draft_close`"
        # The console reviews in its precondition, and so has its findings only now.
        outcome.details["accepted_findings"] = _checks(findings)
        if manifest := await earlier_close(context.cluster, period):
            outcome.result = already_closed(period)
            return manifest, False
        manifest = await close_month(
            run,
            period,
            context.today,
            context.notify,
            gaps,
            accept_gaps=accept_unbilled,
            bill_date=bill_date,
            findings=[finding.stored() for finding in findings],
        )
        outcome.result = what_is_billed(manifest.statements, manifest.total)
    return manifest, True


def already_closed(period: str) -> str:
    return f"{period} was already closed. Nothing has changed."


def what_is_billed(statements: int, total: str) -> str:
    return f"{counted(statements, 'statement')} for {dollars(total)}"


def _checks(findings: Sequence[OpenFinding]) -> list[str]:
    return list(dict.fromkeys(finding.check for finding in findings))


async def _bill_date(context: Context, period: str, given: date | None) -> date:
    return bill_date_of(period, given, context.today, await last_close(context.cluster, period))
