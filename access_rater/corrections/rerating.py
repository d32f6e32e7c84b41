"""Finds the events of a month that a corrected configuration prices differently."""

from collections.abc import AsyncIterator, Callable
from dataclasses import dataclass
from datetime import timedelta

from access_rater.charges.charging import Charging
from access_rater.charges.gaps import Gaps
from access_rater.corrections.difference import Difference
from access_rater.history.index import Wanted
from access_rater.history.index.ledgers import totals_of
from access_rater.history.outcomes import StoredOutcome, check_not_expired, history
from rating.calendar import days_of, period_of
from rating.config import Config
from rating.corrections import differs
from rating.end_user.charges import TYPE as MONTHLY_CHARGE
from rating.errors import ConfigError
from rating.inputs import Problem
from rating.notices import Notify
from rating.outcomes import Rated, Skipped, reversal
from rating.overlap import as_placed
from rating.rater import Rater
from rating.totals import TotalLine
from topics.client.cluster import Cluster
from topics.deployment.runs import Run
from topics.formats.messages import Reprice
from topics.formats.results import reading_of


@dataclass(frozen=True, slots=True)
class Scope:
    period: str
    customer: str | None = None
    office: str | None = None
    earlier: frozenset[str] = frozenset()  # months that are taken in with `period`

    def is_listed(self, config: Config) -> bool:
        names = (self.customer, config.company.customers), (self.office, config.company.offices)
        return all(name is None or name.lower() in listed for name, listed in names)

    def check_known(self, config: Config, lines: list[TotalLine]) -> None:
        """Refuses an unknown name, which would pass for a rerating that found nothing to do."""
        for kind, name, listed in (
            ("customer", self.customer, config.company.customers),
            ("office", self.office, config.company.offices),
        ):
            if name is None or name.lower() in listed:
                continue
            if not any((getattr(line, kind) or "").lower() == name.lower() for line in lines):
                raise ConfigError(
                    f"{kind} {name!r} is neither in the company file nor in the totals"
                )

    def includes(self, period: str, customer: str | None, office: str | None) -> bool:
        return (
            (period == self.period or period in self.earlier)
            and (self.customer is None or self.customer.lower() == (customer or "").lower())
            and (self.office is None or self.office.lower() == (office or "").lower())
        )


async def rerate_by_customer(
    cluster: Cluster,
    config: Config,
    scope: Scope,
    run: Run | None,
    notify: Notify,
    note: str | None = None,
) -> tuple[list[dict[str, object]], Difference]:
    """Rerates the month, and also returns each customer's amounts before and after."""
    before = await totals_of(cluster, None) if run or not scope.is_listed(config) else None
    scope.check_known(config, before or [])
    difference = await rerate_month(cluster, config, scope, run, notify, note)
    if before is None:
        before = await totals_of(cluster, difference.months)
    return difference.by_customer(before), difference


async def rerate_month(
    cluster: Cluster,
    config: Config,
    scope: Scope,
    run: Run | None,
    notify: Notify,
    note: str | None = None,
) -> Difference:
    """Reprices the events, then the monthly charges. With no `run`, nothing is changed."""
    await check_not_expired(cluster, scope.period)
    difference, gaps = Difference(), Gaps()
    async for entry in changed_events(cluster, config, scope, difference):
        if run is not None:
            await run.correct(entry.partition, Reprice(entry.holder))
    if scope.office is None:
        await add_monthly_charges(cluster, config, scope, difference, gaps, run, note)
        gaps.report(notify)
    return difference


async def add_monthly_charges(
    cluster: Cluster,
    config: Config,
    scope: Scope,
    difference: Difference,
    gaps: Gaps | None = None,
    run: Run | None = None,
    note: str | None = None,
) -> None:
    """Works out a closed month's charges again, after the `difference` to its events."""
    charging = Charging(cluster, config, gaps or Gaps())
    if run is None:
        usage = list(difference.sums.sheets.values())
        await charging.plan_rerate(scope.period, scope.customer, difference.facts, usage)
    else:
        await run.settle()
        await charging.plan_rerate(scope.period, scope.customer, {}, [])
    async for sheet in charging.differences():
        difference.sums.add([sheet])
    if run is not None:
        await charging.carry_out(run, note)


async def changed_events(
    cluster: Cluster,
    config: Config,
    scope: Scope,
    difference: Difference,
    doing: str = "Rerating",
    see: Callable[[Rated], None] | None = None,
) -> AsyncIterator[StoredOutcome]:
    """Yields the records to reprice. The workers pass over any that is no longer current.

    `see` is shown every rated record of the scope's months, and some others.
    """
    rater = Rater(config)
    might_match = bool if scope.earlier else _month_test(scope.period)
    wanted = Wanted({scope.period, *scope.earlier})
    once_skipped: dict[str | None, tuple[StoredOutcome, Rated | Problem]] = {}
    async for entry in history(cluster, doing, might_match, wanted):
        old = entry.record
        if old.type == MONTHLY_CHARGE:
            continue
        if see and type(old) is Rated:
            see(old)
        if isinstance(old, Skipped):
            if old.revision is not None or old.reason in ("voided", "replaced"):
                _forget_if_superseded(once_skipped, old)
            if old.revision is None:
                continue
        elif once_skipped:
            _forget_if_superseded(once_skipped, old)
        if (new := repriced(old, rater, scope)) is None:
            continue
        if isinstance(old, Skipped):
            once_skipped[old.key] = entry, new
        else:
            difference.add(old, new)
            if old.entry == "charge":
                yield entry
    # Last, so that a second query for a call is weighed after the first has been repriced.
    for entry, new in once_skipped.values():
        assert isinstance(entry.record, Skipped)
        if entry.record.reason != "repeat_query" or isinstance(new, Problem):
            difference.add(entry.record, new)
        yield entry
    difference.finish()


def repriced(old: Rated | Skipped, rater: Rater, scope: Scope) -> Rated | Problem | None:
    """Returns the new result, if it differs and the event is in scope before or after."""
    reading = reading_of(old)
    if scope.office is not None and scope.office.lower() != (reading.event.office or "").lower():
        return None
    new = as_placed(old, rater.rate(reading, old.key or ""))
    charge = reversal(old, "", None) if isinstance(old, Rated) and old.entry == "reversal" else old
    if not differs(charge, new):
        return None
    for each in (old, new):
        if type(each) is Rated and scope.includes(each.period, each.customer, each.office):
            return new
    if type(old) is Rated or type(new) is Rated:
        return None
    assert reading.earliest is not None, "an event with no time is never skipped"
    period = period_of(rater.day_of(reading.earliest))
    return new if scope.includes(period, None, reading.event.office) else None


def _forget_if_superseded(
    once_skipped: dict[str | None, tuple[StoredOutcome, Rated | Problem]], later: Rated | Skipped
) -> None:
    if (kept := once_skipped.get(later.key)) is not None:
        earlier = kept[0].record
        same_input = earlier.origin == later.origin and earlier.attempt < later.attempt
        if same_input or (later.revision or 0) > (earlier.revision or 0):
            del once_skipped[later.key]


def _month_test(period: str) -> Callable[[bytes], bool]:
    """Returns a quick test of a record's JSON, which every record of the month passes."""
    days = days_of(period)
    edges = [days.effective - timedelta(days=1), days.until + timedelta(days=1)]
    marks = [f'"{period}'.encode(), *(f'"{day}'.encode() for day in edges)]
    return lambda raw: marks[0] in raw or marks[1] in raw or marks[2] in raw
