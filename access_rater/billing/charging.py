"""Works out which monthly charges must change, in the command's process, and orders the changes.

Planning changes nothing. The workers apply each order once, however often it is given.
"""

import asyncio
from collections import defaultdict
from collections.abc import AsyncIterator, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import islice

from msgspec import structs
from xxhash import xxh3_64_intdigest

from access_rater.billing.gaps import Gaps
from access_rater.billing.line_tables import digest_of, read_history, read_issued, read_standing
from access_rater.progress import progress
from rating.calendar import add_months, days_of, period_of
from rating.config import Config
from rating.end_user.charges import Gap, MonthlyCharge, sheet_of
from rating.end_user.days import Month
from rating.end_user.follow_ups import Minutes, carriers_with_minimums, minutes_billed
from rating.end_user.history import Fact, History
from rating.end_user.month import month_charges
from rating.totals import Sheet, Totals, sheet_of_line
from topics.cluster import Cluster
from topics.configurations import fetch_config
from topics.messages import Charges, MonthTerms
from topics.ownership import LINES_PARTITION, customer_partition
from topics.results import encode
from topics.runs import Run
from topics.statements import read_manifests
from topics.stored import pack, unpack
from topics.totals import read_totals

_CHARGES_PER_TURN = 2000
_BYTES_PER_ORDER = 300_000
_ORDERS_PER_COMMIT = 8


@dataclass
class MonthPlan:
    terms: MonthTerms
    issued_before: bool
    # Packed charges, by the configuration that priced them and the partition that owns them.
    changes: defaultdict[tuple[str, int], list[bytes]] = field(
        default_factory=lambda: defaultdict(list)
    )


class Charging:
    """One command's plan. `unaccepted` says that it leaves out more than a close has accepted."""

    def __init__(self, cluster: Cluster, config: Config, gaps: Gaps) -> None:
        self.unaccepted = False
        self.still_short: dict[str, int] = {}  # closed months' gaps that were not looked at again
        self._cluster, self._config, self._gaps = cluster, config, gaps
        self._configs = {config.hash: config}
        self._plans: list[MonthPlan] = []

    async def plan_close(self, period: str) -> None:
        """Open months under today's configuration; closed ones under their own, if they changed."""
        history, known = await read_history(self._cluster, {})
        if not history and not known:
            return
        closed = await read_manifests(self._cluster)
        minutes = await self._minutes(history, ())
        for month in _months(min([history.first_period or period, *known]), period):
            old, digest = known.get(month), _digest(history, minutes, month)
            is_closed = month <= max(closed, default="")
            if old and is_closed and old.digest == digest:
                if old.gaps:
                    self.still_short[month] = old.gaps
                continue
            kept = old if old and is_closed else MonthTerms(month, self._config.hash)
            first_close = min([period, *closed])
            has_services = history.has_services(Month(month, self._config.company.timezone))
            if old or has_services or self._for_lines(month, self._config, first_close):
                terms = await self._plan(kept, old is not None, history, minutes, first_close)
                self.unaccepted |= bool(terms.gaps) and terms.gaps_digest != kept.gaps_digest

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
        history, known = await read_history(self._cluster, facts)
        if not history and period not in known:
            return
        old, terms = known.get(period), MonthTerms(period, self._config.hash)
        if old and customer is not None and (old.config != terms.config or old.exceptions):
            exceptions = old.exceptions | {customer.lower(): terms.config}
            terms = MonthTerms(period, old.config, exceptions)
        minutes = await self._minutes(history, usage)
        terms = await self._plan(terms, old is not None, history, minutes, min(closed), customer)
        accepted = old.gaps_digest if old else 0
        if terms.gaps and terms.gaps_digest != accepted:
            terms.digest = None  # Only a close accepts gaps, so the next one must meet these.
        terms.gaps_digest = accepted

    async def carry_out(self, run: Run, note: str | None = None) -> None:
        """A month's terms go first, with no digest: if this stops, the next close finishes it."""
        routed = self._cluster.topics.routed
        while self._plans:
            plan = self._plans.pop(0)
            await run.order([(routed, LINES_PARTITION, structs.replace(plan.terms, digest=None))])
            orders = self._orders(plan, run.id, note)
            while some := list(islice(orders, _ORDERS_PER_COMMIT)):
                await run.order((routed, partition, order) for partition, order in some)
            await run.order([(routed, LINES_PARTITION, plan.terms)])
        await run.settle()

    async def differences(self) -> AsyncIterator[Sheet]:
        """What carrying the plan out would add to the totals."""
        for plan in self._plans:
            changed = set()
            for packed in (p for charges in plan.changes.values() for p in charges):
                charge = unpack(packed, MonthlyCharge)
                changed.add(charge.key)
                yield sheet_of(charge, sign=1)
                await asyncio.sleep(0)
            if plan.issued_before and changed:
                issued = read_issued(self._cluster, plan.terms.period)
                for packed in {key: old async for key, old in issued if key in changed}.values():
                    yield sheet_of(unpack(packed, MonthlyCharge), sign=-1)

    async def _plan(
        self,
        terms: MonthTerms,
        issued_before: bool,
        history: History,
        minutes: Minutes,
        first_close: str,
        only: str | None = None,
    ) -> MonthTerms:
        cluster, period = self._cluster, terms.period
        terms = MonthTerms(period, terms.config, terms.exceptions)
        if only is None:
            terms.digest = _digest(history, minutes, period)
        plan = MonthPlan(terms, issued_before)
        standing = await read_standing(cluster, period) if issued_before else {}

        def priced_by(customer: str) -> str | None:
            if only is not None and customer.lower() != only.lower():
                return None
            return terms.exceptions.get(customer.lower(), terms.config)

        def change(charge: MonthlyCharge, packed: bytes, config_hash: str) -> None:
            owner = customer_partition(charge.customer, cluster.partitions)
            plan.changes[config_hash, owner].append(packed)

        for config_hash in sorted({terms.config, *terms.exceptions.values()}):
            if config_hash not in self._configs:
                self._configs[config_hash] = await fetch_config(cluster, config_hash)
            config = self._configs[config_hash]
            for_lines = self._for_lines(period, config, first_close)
            results = month_charges(history, period, config, minutes, for_lines=for_lines)
            async for found in _in_turns(results, f"Charging {period}"):
                if priced_by(found.customer) != config_hash:
                    continue
                if isinstance(found, Gap):
                    self._gaps.add(found)
                    terms.gaps += 1
                    terms.gaps_digest = (
                        terms.gaps_digest + xxh3_64_intdigest(encode(found))
                    ) % 2**64
                    continue
                packed, old = pack(found), standing.pop(found.key, None)
                if old is None or old.digest != digest_of(packed):
                    change(found, packed, config_hash)
        for old in standing.values():
            if withdrawn_by := priced_by(old.customer):
                withdrawal = MonthlyCharge(old.customer, period, old.part, [])
                change(withdrawal, pack(withdrawal), withdrawn_by)
        self._plans.append(plan)
        return terms

    def _orders(self, plan: MonthPlan, run: str, note: str | None) -> Iterator[tuple[int, Charges]]:
        """The partitions take turns, so that every worker has something to do."""
        while plan.changes:
            for (config_hash, partition), charges in list(plan.changes.items()):
                items, size = [], 0
                while charges and size < _BYTES_PER_ORDER:
                    items.append(charges.pop())
                    size += len(items[-1])
                if not charges:
                    del plan.changes[config_hash, partition]
                start = Month(plan.terms.period, self._configs[config_hash].company.timezone).start
                yield partition, Charges(run, config_hash, note, start, items)

    async def _minutes(self, history: History, more: Iterable[Sheet]) -> Minutes:
        carriers, totals = carriers_with_minimums(history), Totals()
        for carrier in carriers:
            totals.add(map(sheet_of_line, await read_totals(self._cluster, carrier)))
        totals.add(sheet for sheet in more if sheet.customer in carriers)
        return minutes_billed(totals.lines())

    @staticmethod
    def _for_lines(period: str, config: Config, first_close: str) -> bool:
        """Lines that were connected years ago were billed for those years by something else."""
        return period >= (config.end_user.first_month or first_close)


def _months(first: str, last: str) -> Iterator[str]:
    while first <= last:
        yield first
        first = period_of(add_months(days_of(first).effective, 1))


def _digest(history: History, minutes: Minutes, period: str) -> int:
    """Of all but the configuration that the month's charges depend on."""
    usage = sorted(
        (*name, int(count)) for name, count in minutes.items() if name[1] <= period and count
    )
    return history.digest(period) ^ xxh3_64_intdigest(encode(usage))


async def _in_turns(
    results: Iterator[MonthlyCharge | Gap], doing: str
) -> AsyncIterator[MonthlyCharge | Gap]:
    """In another thread, so that the run goes on showing that it is alive."""
    with progress(doing, unit="customers") as bar:
        while some := await asyncio.to_thread(list, islice(results, _CHARGES_PER_TURN)):
            for found in some:
                yield found
            bar.advance(len(some))
