"""The accounts' part of a close: how far it takes them in, and the late charges that it bills.

A late charge is published as one part of its customer's monthly charges, so that the workers
apply it once, however often a close that was cut short is run again.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date

from access_rater.accounts.books import Books, since_moved
from access_rater.history.line_tables import read_history, read_issued
from rating.config import Config
from rating.end_user.charges import LATE_PART, MonthlyCharge, sheet_of
from rating.end_user.days import Month
from rating.receivables.assessing import Assessment
from rating.receivables.entries import Cutoff
from rating.receivables.late_charges import cost
from rating.receivables.terms import late_elements
from rating.totals import Sheet
from rating.wording import counted
from topics.client.cluster import Cluster
from topics.client.statements import read_manifests
from topics.deployment.runs import Run
from topics.formats.messages import Charges
from topics.formats.ownership import customer_partition
from topics.formats.stored import pack, unpack

_BYTES_PER_ORDER = 300_000
_MAX_NOTICES = 20
_MAX_EXAMPLES = 3


@dataclass
class LateCharges:
    """A plan. Making one changes nothing."""

    cutoff: Cutoff | None = None  # for the close to keep
    notices: list[str] = field(default_factory=list)
    standing: dict[str, MonthlyCharge] = field(default_factory=dict)  # by key, as published
    wanted: dict[str, MonthlyCharge] = field(default_factory=dict)  # to stand in their place

    def differences(self) -> Iterator[Sheet]:
        """Yields what carrying it out would add to the totals."""
        for key, charge in self.wanted.items():
            yield sheet_of(charge, sign=1)
            if key in self.standing:
                yield sheet_of(self.standing[key], sign=-1)

    async def carry_out(self, run: Run) -> None:
        cluster, config = run.cluster, run.config
        groups: defaultdict[tuple[str, int], list[bytes]] = defaultdict(list)
        for charge in self.wanted.values():
            partition = customer_partition(charge.customer, cluster.partitions)
            groups[charge.period, partition].append(pack(charge))
        for (period, partition), packed in groups.items():
            start = Month(period, config.company.timezone).start
            step = max(1, _BYTES_PER_ORDER // max(map(len, packed)))
            for at in range(0, len(packed), step):
                order = Charges(run.id, config.hash, None, start, packed[at : at + step])
                await run.order([(cluster.topics.routed, partition, order)])
        if groups:
            await run.settle()


async def plan_late_charges(
    cluster: Cluster, config: Config, period: str, bill_date: date
) -> LateCharges:
    """Plans the close's late charges. An entry recorded from now on waits for the next close."""
    plan, closes, settings = LateCharges(), await read_manifests(cluster), config.receivables
    were_kept = any(close.accounts for close in closes.values())
    if settings is None and not were_kept:
        return plan
    plan.standing = await read_late_charges(cluster)
    charged: defaultdict[str, dict[str, MonthlyCharge]] = defaultdict(dict)
    for key, charge in plan.standing.items():
        if charge.entries and charge.period <= max(closes, default=""):
            charged[charge.customer.lower()][charge.period] = charge
        elif charge.entries:  # left by a close that was cut short
            plan.wanted[key] = MonthlyCharge(charge.customer, charge.period, LATE_PART, [])
    if settings is None or period < settings.since:
        if were_kept:
            plan.notices.append(
                "Accounts were kept at an earlier close, but [receivables] since now leaves this "
                "month out. Its bills will show no balance and no late charge."
            )
        return plan

    books = await Books(cluster, closes, settings.since, late_elements(config)).read_entries()
    plan.cutoff = Cutoff(settings.since, books.last_entry)
    history, _ = await read_history(cluster, {})
    assessment = Assessment(config, history, closes, period, bill_date)
    async for account in books.accounts():
        billed = charged.get(account.customer.lower(), {})
        for charge in assessment.changes(account, {m: c.entries for m, c in billed.items()}):
            plan.wanted[charge.key] = charge
    if new := [c for c in plan.wanted.values() if c.period == period and c.entries]:
        plan.notices.append(_summary(new, books))
    plan.notices += _notices(assessment, books, bill_date)
    return plan


async def read_late_charges(cluster: Cluster) -> dict[str, MonthlyCharge]:
    """Returns the late charges that stand published, by key."""
    return {
        key: unpack(packed, MonthlyCharge)
        async for key, packed in read_issued(cluster, "")
        if key.endswith(f"/{LATE_PART}")
    }


def _summary(new: list[MonthlyCharge], books: Books) -> str:
    """Gives their sum and the last payment's date, so that a clerk notices unentered payments."""
    paid = [e.date for entries in books.entries.values() for e in entries if e.kind == "payment"]
    last = f"The last payment is dated {max(paid)}." if paid else "No payment has been recorded."
    dollars = sum(cost(charge.entries) for charge in new)
    return f"Late charges come to {dollars:,}, on {counted(len(new), 'account')}. {last}"


def _notices(assessment: Assessment, books: Books, bill_date: date) -> Iterator[str]:
    if moved := since_moved(books.since, books.closes):
        yield moved
    yield from assessment.notices[:_MAX_NOTICES]
    if (more := len(assessment.notices) - _MAX_NOTICES) > 0:
        yield f"{counted(more, 'more notice is', 'more notices are')} about late charges."
    if spared := sorted(assessment.without_terms):
        yield (
            f"No late charge is made on {counted(len(spared), 'past-due account')}, such as "
            f"{', '.join(spared[:_MAX_EXAMPLES])}, whose tariff files none."
        )
    if later := sum(e.date > bill_date for entries in books.entries.values() for e in entries):
        some = counted(later, "account entry is", "account entries are")
        yield f"{some} dated after {bill_date}, and will be on the next bill."
