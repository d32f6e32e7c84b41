"""Works out which monthly charges must change, in the command's own process.

Planning changes nothing. The workers apply each order once, however often it is given.
"""

import asyncio
from collections.abc import AsyncIterator, Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import islice

from xxhash import xxh3_64_intdigest

from access_rater.billing.gaps import Gaps
from access_rater.billing.line_tables import digest_of, read_history, read_standing
from access_rater.billing.month_plan import MonthPlan
from access_rater.progress import progress
from rating.calendar import add_months, days_of, period_of
from rating.config import Config
from rating.end_user.charges import Gap, MonthlyCharge
from rating.end_user.days import Month
from rating.end_user.history import Fact, History
from rating.end_user.minutes import Minutes, carriers_with_minimums, minutes_billed
from rating.end_user.month import month_charges
from rating.totals import Sheet, Totals, sheet_of_line
from topics.cluster import Cluster
from topics.configurations import fetch_config
from topics.messages import MonthTerms
from topics.results import encode
from topics.runs import Run
from topics.statements import read_manifests
from topics.stored import pack
from topics.totals import read_totals

_CHARGES_PER_TURN = 2000


@dataclass(frozen=True)
class _Known:
    """All but the configuration that monthly charges depend on."""

    history: History
    terms: Mapping[str, MonthTerms]  # of the months that have been charged
    minutes: Minutes
    first_close: str

    def digest(self, period: str) -> int:
        usage = sorted((*of, int(n)) for of, n in self.minutes.items() if of[1] <= period and n)
        return self.history.digest(period) ^ xxh3_64_intdigest(encode(usage))

    def charges_lines(self, period: str, config: Config) -> bool:
        """Lines that were connected years ago were billed for those years by something else."""
        return period >= (config.end_user.first_month or self.first_close)

    def is_due(self, period: str, config: Config) -> bool:
        return (
            period in self.terms
            or self.charges_lines(period, config)
            or self.history.has_services(Month(period, config.company.timezone))
        )

    def charges(self, period: str, config: Config) -> Iterator[MonthlyCharge | Gap]:
        for_lines = self.charges_lines(period, config)
        return month_charges(self.history, period, config, self.minutes, for_lines=for_lines)


class Charging:
    """One command's plan. `unaccepted` says that it leaves out more than a close has accepted."""

    def __init__(self, cluster: Cluster, config: Config, gaps: Gaps) -> None:
        self.unaccepted = False
        self.still_short: dict[str, int] = {}  # closed months' gaps that were not looked at again
        self._cluster, self._config, self._gaps = cluster, config, gaps
        self._plans: list[MonthPlan] = []

    async def plan_close(self, period: str) -> None:
        """Open months under today's configuration; closed ones under their own, if they changed."""
        history, charged = await read_history(self._cluster, {})
        if not history and not charged:
            return
        closed = await read_manifests(self._cluster)
        known = _Known(history, charged, await self._minutes(history, ()), min([period, *closed]))
        for month in _months(min([history.first_period or period, *charged]), period):
            kept = charged.get(month) if month <= max(closed, default="") else None
            under = kept or MonthTerms(month, self._config.hash)
            if under.digest == known.digest(month):
                if under.gaps:
                    self.still_short[month] = under.gaps
            elif known.is_due(month, self._config):
                terms = await self._plan(under, known)
                self.unaccepted |= bool(terms.gaps) and terms.gaps_digest != under.gaps_digest

    async def plan_rerate(
        self,
        period: str,
        customer: str | None,
        facts: Mapping[str, Fact | None],
        usage: Iterable[Sheet],
    ) -> None:
        """`facts` and `usage` are what a dry run's repricing of events would have changed."""
        closed = await read_manifests(self._cluster)
        if period > max(closed, default=""):
            return
        history, charged = await read_history(self._cluster, facts)
        if not history and period not in charged:
            return
        known = _Known(history, charged, await self._minutes(history, usage), min(closed))
        old, under = charged.get(period), MonthTerms(period, self._config.hash)
        if old and customer is not None:
            exceptions = old.exceptions | {customer.lower(): under.config}
            others = {name: config for name, config in exceptions.items() if config != old.config}
            under = MonthTerms(period, old.config, others)
        terms = await self._plan(under, known, customer)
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

    async def _plan(self, under: MonthTerms, known: _Known, only: str | None = None) -> MonthTerms:
        """Charges the month `under` these configurations, for all customers or `only` one."""
        period, issued_before = under.period, under.period in known.terms
        digest = known.digest(period) if only is None else None
        terms = MonthTerms(period, under.config, under.exceptions, digest)
        plan = MonthPlan(self._cluster, terms, issued_before=issued_before)
        standing = await read_standing(self._cluster, period) if issued_before else {}

        def is_under(config: Config, customer: str) -> bool:
            chosen = only is None or customer.lower() == only.lower()
            return chosen and terms.exceptions.get(customer.lower(), terms.config) == config.hash

        for config_hash in sorted({terms.config, *terms.exceptions.values()}):
            config = await self._config_named(config_hash)
            async for found in _in_turns(known.charges(period, config), f"Charging {period}"):
                if not is_under(config, found.customer):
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

    async def _config_named(self, config_hash: str) -> Config:
        if config_hash == self._config.hash:
            return self._config
        return await fetch_config(self._cluster, config_hash)

    async def _minutes(self, history: History, more: Iterable[Sheet]) -> Minutes:
        carriers, totals = carriers_with_minimums(history), Totals()
        for carrier in carriers:
            totals.add(map(sheet_of_line, await read_totals(self._cluster, carrier)))
        totals.add(sheet for sheet in more if sheet.customer in carriers)
        return minutes_billed(totals.lines())


def _months(first: str, last: str) -> Iterator[str]:
    while first <= last:
        yield first
        first = period_of(add_months(days_of(first).effective, 1))


async def _in_turns(
    results: Iterator[MonthlyCharge | Gap], doing: str
) -> AsyncIterator[MonthlyCharge | Gap]:
    """In another thread, so that the run goes on showing that it is alive."""
    with progress(doing, unit="customers") as bar:
        while some := await asyncio.to_thread(list, islice(results, _CHARGES_PER_TURN)):
            for found in some:
                yield found
            bar.advance(len(some))
