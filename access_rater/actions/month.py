"""Reviews a month, shows what its close would bill, and closes it."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from access_rater.accounts.late_charges import plan_late_charges
from access_rater.actions.act import Act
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
from rating.review.findings import Finding, dollars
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
        """The subscribers share a row."""
        name = counted(len(self.subscribers), "subscriber")
        return self.carriers + ([summed(name, self.subscribers)] if self.subscribers else [])


async def review(act: Act, period: str) -> list[Finding]:
    await settle(act.cluster)
    return await review_month(act.cluster, act.config, period, act.today)


async def review_for_close(
    act: Act, period: str, bill_date: date | None
) -> tuple[list[Finding], list[str]]:
    """With what is to be said of late charges. A month that is closed has neither."""
    cluster, config = act.cluster, act.config
    if await earlier_close(cluster, period):
        return [], []
    dated = await _bill_date(act, period, bill_date)
    await settle(cluster)
    notices = list((await plan_late_charges(cluster, config, period, dated)).notices)
    return await review_month(cluster, config, period, act.today, bill_date), notices


async def draft_close(act: Act, period: str, bill_date: date | None, gaps: Gaps) -> Draft | None:
    """None if the month is closed already."""
    dated = await _bill_date(act, period, bill_date)
    if await earlier_close(act.cluster, period):
        return None
    carriers, subscribers = await draft_rows(act.cluster, act.config, period, dated, gaps)
    idle = {c.id for c in act.config.company.customers.values()} - {r["customer"] for r in carriers}
    return Draft(dated, carriers, subscribers, len(carriers) + len(subscribers) + len(idle))


async def close(
    act: Act,
    period: str,
    bill_date: date | None,
    gaps: Gaps,
    *,
    accept_unbilled: bool,
    findings: Sequence[Finding],
) -> tuple[Manifest, bool]:
    """Also says whether it was this that closed the month. `findings` are those accepted."""
    check_ended(period, act.today)
    details = {
        "period": period,
        "bill_date": bill_date,
        "accept_unbilled": accept_unbilled,
        "accepted_findings": list(dict.fromkeys(finding.check for finding in findings)),
    }
    async with act.turn("close", details) as (run, outcome):
        assert run is not None, "its dry run is `draft_close`"
        if manifest := await earlier_close(act.cluster, period):
            outcome.result = already_closed(period)
            return manifest, False
        manifest = await close_month(
            *(run, period, act.today, gaps),
            accept_gaps=accept_unbilled,
            bill_date=bill_date,
            findings=findings,
        )
        outcome.result = what_is_billed(manifest.statements, manifest.total)
    return manifest, True


def already_closed(period: str) -> str:
    return f"{period} was already closed. Nothing has changed."


def what_is_billed(statements: int, total: str) -> str:
    return f"{counted(statements, 'statement')} for {dollars(total)}"


async def _bill_date(act: Act, period: str, given: date | None) -> date:
    return bill_date_of(period, given, act.today, await last_close(act.cluster, period))
