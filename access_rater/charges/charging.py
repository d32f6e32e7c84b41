"""Works out which monthly charges must change, in the command's own process.

Planning changes nothing. The workers apply each order once, however often it is given.
"""

import asyncio
from collections.abc import AsyncIterator, Iterable, Iterator, Mapping
from itertools import islice

from xxhash import xxh3_64_intdigest

from access_rater.charges.basis import Basis, read_basis
from access_rater.charges.gaps import Gaps
from access_rater.charges.month_plan import MonthPlan
from access_rater.history.line_tables import digest_of, read_standing
from access_rater.support.progress import progress
from rating.calendar import period_after, periods
from rating.config import Config
from rating.end_user.charges import Caution, Gap, MonthlyCharge
from rating.end_user.history import Fact
from rating.facilities.month import facility_shares
from rating.monthly import Found
from rating.totals import Sheet
from topics.client.cluster import Cluster
from topics.client.statements import read_manifests
from topics.deployment.runs import Run
from topics.formats.messages import MonthTerms
from topics.formats.results import encode
from topics.formats.stored import pack

_CHARGES_PER_TURN = 2000


class Charging:
    """One command's plan. `unaccepted` says that it leaves out more than a close has accepted."""

    def __init__(self, cluster: Cluster, config: Config, gaps: Gaps) -> None:
        self.unaccepted = False
        self.still_short: dict[str, int] = {}  # closed months' gaps that were not looked at again
        self._cluster, self._config, self._gaps = cluster, config, gaps
        self._plans: list[MonthPlan] = []

    async def plan_close(self, period: str) -> None:
        """Plans every month up to `period` that is open, or whose events have changed.

        An open month is charged under today's configuration, and a closed one under its own.
        """
        if (basis := await read_basis(self._cluster, self._config, period, {}, [])) is None:
            return
        starts = [basis.history.first_period or period, *basis.terms]
        if self._config.facilities:
            first_month = self._config.end_user.first_month or period
            starts.append(period_after(basis.last_closed, 1) if basis.closed else first_month)
        for month in periods(min(starts), period):
            kept = basis.terms.get(month) if month <= basis.last_closed else None
            under = kept or basis.first_terms(month)
            if under.digest == await basis.digest(month):
                if under.gaps:
                    self.still_short[month] = under.gaps
            elif basis.is_due(month):
                terms = await self._plan(under, basis)
                self.unaccepted |= bool(terms.gaps) and terms.gaps_digest != under.gaps_digest
        await self._compare_closed_facilities(basis)

    async def plan_rerate(
        self,
        period: str,
        customer: str | None,
        facts: Mapping[str, Fact | None],
        usage: Iterable[Sheet],
    ) -> None:
        """Plans a closed month again under today's configuration, for all customers or one.

        `facts` and `usage` are what a dry run's repricing of events would have changed.
        """
        if period > max(await read_manifests(self._cluster), default=""):
            return
        basis = await read_basis(self._cluster, self._config, period, facts, list(usage))
        if basis is None:
            return
        old, under = basis.terms.get(period), MonthTerms(period, self._config.hash)
        if old and customer is not None:
            exceptions = old.exceptions | {customer.lower(): under.config}
            others = {name: config for name, config in exceptions.items() if config != old.config}
            under = MonthTerms(period, old.config, others)
        elif customer is not None:
            under = basis.first_terms(period, but_for=customer.lower())
        terms = await self._plan(under, basis, customer)
        accepted = old.gaps_digest if old else 0
        if terms.gaps and terms.gaps_digest != accepted:
            terms.digest = None  # Only a close accepts gaps, so the next one must meet these.
        terms.gaps_digest = accepted

    async def carry_out(self, run: Run, note: str | None = None) -> None:
        for plan in self._plans:
            await plan.carry_out(run, note)
        if self._plans:
            await run.settle()

    async def differences(self) -> AsyncIterator[Sheet]:
        for plan in self._plans:
            async for sheet in plan.differences():
                yield sheet

    async def _plan(self, under: MonthTerms, basis: Basis, only: str | None = None) -> MonthTerms:
        """Charges the month `under` these configurations, for all customers or `only` one."""
        period, issued_before = under.period, under.period in basis.terms
        digest = await basis.digest(period) if only is None else None
        terms = MonthTerms(period, under.config, under.exceptions, digest)
        plan = MonthPlan(self._cluster, terms, issued_before=issued_before)
        standing = await read_standing(self._cluster, period) if issued_before else {}

        def is_under(config: Config, customer: str) -> bool:
            chosen = only is None or customer.lower() == only.lower()
            return chosen and terms.exceptions.get(customer.lower(), terms.config) == config.hash

        for config_hash in sorted({terms.config, *terms.exceptions.values()}):
            config = await basis.config_named(config_hash)
            async for found in _in_turns(await basis.charges(period, config), f"Charging {period}"):
                if not is_under(config, found.customer):
                    continue
                if isinstance(found, Caution):
                    self._gaps.add(found)
                    continue
                if isinstance(found, Gap):
                    self._gaps.add(found)
                    terms.gaps += 1
                    terms.gaps_digest ^= xxh3_64_intdigest(encode(found))
                    continue
                packed, old = pack(found), standing.pop(found.key, None)
                if old is None or old.digest != digest_of(packed):
                    plan.add(found.customer, packed, config)
            for old in standing.values():
                if is_under(config, old.customer):
                    withdrawal = MonthlyCharge(old.customer, period, old.part, [])
                    plan.add(old.customer, pack(withdrawal), config)
        self._plans.append(plan)
        return terms

    async def _compare_closed_facilities(self, basis: Basis) -> None:
        """Adds a caution where today's file charges a closed month's facilities otherwise."""
        config, history = self._config, basis.history
        if not config.facilities or not basis.closed:
            return
        oldest = period_after(basis.last_closed, 1 - config.company.remember_months)
        first = max(oldest, config.end_user.first_month or basis.first_close)
        for month in periods(first, basis.last_closed):
            shares = {config.hash: facility_shares(history, month, config)}
            for carrier in config.facilities:
                then = await basis.config_of(month, carrier)
                if then.hash not in shares:
                    shares[then.hash] = facility_shares(history, month, then)
                if shares[then.hash].get(carrier) != shares[config.hash].get(carrier):
                    message = (
                        "the company file now gives other charges for facilities than were billed. "
                        f"If it is right, `rerate --period {month}` bills the difference"
                    )
                    self._gaps.add(Caution(month, "stale_facility", carrier, None, message))


async def _in_turns(results: Iterator[Found], doing: str) -> AsyncIterator[Found]:
    """Yields the results, worked out in another thread so that the run's heartbeat goes on."""
    with progress(doing, unit="customers") as bar:
        while some := await asyncio.to_thread(list, islice(results, _CHARGES_PER_TURN)):
            for found in some:
                yield found
            bar.advance(len(some))
