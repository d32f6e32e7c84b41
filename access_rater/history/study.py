"""The traffic study: what call detail shows, beside what customers report (Fusion 2.3.3(E))."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date, timedelta
from fractions import Fraction

from msgspec import Struct

from rating.activity import Day, Tally
from rating.calendar import days_of, period_of
from rating.company import Customer, Factor
from rating.config import Config
from rating.factors import factor_on
from rating.money import plain, rounded
from rating.totals import UNITS_PER_BILLED
from topics.client.cluster import Cluster
from topics.formats.results import decode

_PLACED = ("interstate", "intrastate")


class Study(Struct, kw_only=True):
    """One customer's month. A figure that no call supports is null."""

    customer: str
    period: str
    calls: int
    originating_minutes: int
    terminating_minutes: int
    terminating_ratio: str | None
    unplaced_percent: str | None  # of calls: those with no number that places the far end
    originating_piu_measured: str | None
    originating_piu_reported: int | None
    terminating_piu_measured: str | None
    terminating_piu_reported: int | None
    silent_days: dict[str, list[date]]  # on which an office had no usage of any customer


async def read_days(cluster: Cluster, period: str | None) -> list[Day]:
    mark = f'"{period or ""}'.encode()
    records = cluster.records(cluster.topics.daily)
    latest = {record.key: record.value async for record in records if mark in record.key}
    days = (decode(value, Day) for value in latest.values())
    return [day for day in days if period in (None, period_of(day.day))]


def studies(days: Iterable[Day], config: Config, today: date) -> list[Study]:
    months: dict[tuple[str, str], Day] = {}
    offices: defaultdict[tuple[str, str], set[str]] = defaultdict(set)
    heard: defaultdict[str, set[tuple[str, date]]] = defaultdict(set)
    for day in days:
        if any(tally.count for tally in day.tallies.values()):
            period = period_of(day.day)
            months.setdefault((period, day.customer), Day(day.customer, day.day, "", {})).add(day)
            offices[period, day.customer].add(day.office.lower())
            heard[period].add((day.office.lower(), day.day))
    silent = {period: _silent_days(period, heard[period], config, today) for period in heard}
    return [
        _study(month, config, offices[period, customer], silent[period])
        for (period, customer), month in sorted(months.items())
    ]


def _study(month: Day, config: Config, offices: set[str], silent: dict[str, list[date]]) -> Study:
    def tallies(direction: str, *kinds: str) -> list[Tally]:
        return [month.tallies.get(f"{direction}/{kind}", Tally()) for kind in kinds]

    def duration_ms(direction: str, *kinds: str) -> int:
        return sum(tally.duration_ms for tally in tallies(direction, *kinds))

    def measured(direction: str) -> str | None:
        interstate = duration_ms(direction, "interstate")
        return _quotient(100 * interstate, duration_ms(direction, *_PLACED), 1)

    def reported(customer: Customer | None, factor: Factor) -> int | None:
        """Returns the reported factor, or None if the offices with usage have different ones."""
        if customer is None:
            return None
        places = map(config.company.offices.get, offices)
        first, *others = {factor_on(config, customer, factor, month.day, o)[0] for o in places}
        return None if others else first

    customer = config.company.customers.get(month.customer.lower())
    out_ms, in_ms = (duration_ms(d, *_PLACED, "unknown") for d in ("originating", "terminating"))
    calls = sum(tally.count for kind, tally in month.tallies.items() if "/" in kind)
    unplaced = sum(tally.count for kind, tally in month.tallies.items() if "/unknown" in kind)
    return Study(
        customer=month.customer,
        period=period_of(month.day),
        calls=calls,
        originating_minutes=_minutes(out_ms),
        terminating_minutes=_minutes(in_ms),
        terminating_ratio=_quotient(in_ms, out_ms, 2),
        unplaced_percent=_quotient(100 * unplaced, calls, 1),
        originating_piu_measured=measured("originating"),
        originating_piu_reported=reported(customer, "originating_piu"),
        terminating_piu_measured=measured("terminating"),
        terminating_piu_reported=reported(customer, "terminating_piu"),
        silent_days=silent,
    )


def _silent_days(
    period: str, heard: set[tuple[str, date]], config: Config, today: date
) -> dict[str, list[date]]:
    """Returns, by office, the month's days that have ended with no usage."""
    month = days_of(period)
    days = [month.effective + timedelta(days=n) for n in range(month.until.day)]
    return {
        office.id: silent
        for key, office in config.company.offices.items()
        if (silent := [day for day in days if day < today and (key, day) not in heard])
    }


def _minutes(duration_ms: int) -> int:
    return int(rounded(Fraction(duration_ms, UNITS_PER_BILLED["ms"]), 0))


def _quotient(dividend: int, divisor: int, places: int) -> str | None:
    return plain(rounded(Fraction(dividend, divisor), places)) if divisor else None
