"""Tells what a dry run of `rerate` would change."""

from decimal import Decimal

from access_rater.corrections.difference import Difference
from access_rater.corrections.rerating import Scope, repriced
from access_rater.history.index import Index, Wanted
from access_rater.history.index.ledgers import totals_of
from access_rater.history.index.sections import RATED, SKIPPED
from rating.activity import Tally
from rating.company import Company
from rating.config import Config
from rating.cures import Cure
from rating.outcomes import Skipped
from rating.rater import Rater
from rating.review.findings import OpenFinding, cents, dollars, whole_minutes
from rating.wording import counted
from topics.client.cluster import Cluster
from topics.formats.results import decode


async def months_in_doubt(cluster: Cluster, config: Config, months: list[str]) -> frozenset[str]:
    """Returns the months that `config` may price otherwise: those that it did not itself price."""
    if not months or (priced_by := await Index(cluster).labels(RATED)) is None:
        return frozenset(months)
    doubted = {month for month in months if priced_by.get(month) != {config.hash}}
    stored = await cluster.latest(cluster.topics.configurations)
    if (rest := frozenset(months) - doubted) and stored.keys() != {config.hash.encode()}:
        # A skipped record does not say under which configuration it was skipped.
        scope, rater = Scope(max(rest), earlier=rest), Rater(config)
        async for chunk in Index(cluster).read(SKIPPED, Wanted(rest), doing="Reviewing"):
            records = (decode(record.value, Skipped) for record in chunk.records)
            if any(old.revision and repriced(old, rater, scope) for old in records):
                return frozenset(months)
    return frozenset(doubted)


async def stale_prices(
    cluster: Cluster, difference: Difference, company: Company
) -> list[OpenFinding]:
    """Returns a finding for each carrier and month, and one for all of a month's subscribers."""
    lines = await totals_of(cluster, difference.months) if difference.months else []
    carriers = {line.customer for line in lines if line.office is not None}
    changes: dict[tuple[str | None, str], Tally] = {}
    for row in difference.by_customer(lines):
        customer, period = str(row["customer"]), str(row["period"])
        touched = difference.touched.get((customer, period), Tally())
        is_carrier = customer.lower() in company.customers or customer in carriers
        change = changes.setdefault((customer if is_carrier else None, period), Tally())
        change.add(Tally(touched.count, touched.duration_ms, Decimal(str(row["difference"]))))
    return [_finding(*whose, change) for whose, change in changes.items()]


def _finding(customer: str | None, period: str, change: Tally) -> OpenFinding:
    events = f" ({counted(change.count, 'event')})" if change.count else ""
    effect = (
        f"{dollars(abs(change.amount))} too {'much' if change.amount < 0 else 'little'}"
        if change.amount
        else "the same amount, on other lines"
    )
    whose = f"{customer}'s" if customer else "subscribers'"
    return OpenFinding(
        check="stale_prices",
        period=period,
        customer=customer,
        message=f"Today's company file prices {whose} {period} otherwise{events}. "
        f"As it stands it bills {effect}.",
        count=change.count or None,
        minutes=whole_minutes(change.duration_ms) or None,
        amount=cents(change.amount),
        remedy="Rerate the month. If only later usage should change, give the change a date.",
        cure=Cure("rerate", period=period),
    )
