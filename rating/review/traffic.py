"""Traffic that does not look as it should: too few queries, a doubtful PIU, a sudden change."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from datetime import date
from fractions import Fraction

from rating.activity import Tally
from rating.calendar import days_of, period_after
from rating.company import Factor
from rating.config import Config
from rating.cures import Cure
from rating.inputs import Problem
from rating.prices import quote
from rating.review.findings import OpenFinding, cents, whole_minutes
from rating.review.usage import MonthUsage, call_time
from rating.totals import Sheet
from rating.wording import counted

# A call and its query can fall on either side of a month's end, so a few may be absent.
_QUERIES_PERCENT = 95
_PIU_POINTS = 20
_LEAST_PLACED_CALLS = 20
_VOLUME_MONTHS = 3
_VOLUME_TIMES = 2
_LEAST_VOLUME_MS = 60 * 60_000


def missing_queries(usage: MonthUsage, period: str, config: Config) -> Iterator[OpenFinding]:
    calls = usage.by(lambda c: (c.office, c.customer) if c.is_toll_free_call else None)
    queries = usage.by(lambda c: (c.office, c.customer) if c.element == "8yy-query" else None)
    short: defaultdict[str, Counter[str]] = defaultdict(Counter)
    for (office, customer), made in calls.items():
        asked = queries.get((office, customer), Tally()).count
        if asked * 100 < made.count * _QUERIES_PERCENT:
            short[office][customer] = made.count - asked
    for office, by_customer in short.items():
        worth = sum(
            count * _query_rate(config, office, customer, days_of(period).until)
            for customer, count in by_customer.items()
        )
        yield OpenFinding(
            check="missing_queries",
            period=period,
            office=office,
            message=f"Office {office} has {counted(by_customer.total(), 'toll-free call')} with "
            f"no toll-free query, for {', '.join(sorted(by_customer))}.",
            count=by_customer.total(),
            amount=cents(Fraction(worth)),
            estimated=True,
            remedy="Publish the switch's query records. If it writes none, and this office makes "
            "the dips, tell its source to make queries from calls, and publish the calls again.",
            cure=Cure("publish"),
        )


def _query_rate(config: Config, office: str, customer: str, day: date) -> Fraction:
    at, payer = config.company.offices.get(office.lower()), config.company.customers
    if at is None or customer.lower() not in payer:
        return Fraction(0)
    terms = quote(config, at, payer[customer.lower()], "8yy-query", day, True)
    return Fraction(0) if isinstance(terms, Problem) else Fraction(*terms.dollars_per_unit)


def factors(usage: MonthUsage, period: str, config: Config) -> Iterator[OpenFinding]:
    """Compares the PIU with what call detail shows, as the tariff allows (Fusion 2.3.3.E)."""
    traffic: defaultdict[tuple[str, str], _Traffic] = defaultdict(_Traffic)
    for cell, tally in usage.by(lambda c: c if c.is_call else None).items():
        mine = traffic[cell.customer, cell.direction]
        if cell.decided_by == "call-detail":
            mine.placed.add(tally, cell.piu or 0)
        elif not cell.is_toll_free_call:  # which may have a PIU of their own
            mine.split.add(tally, cell.piu or 0)
    rate = usage.dollars_per_ms(interstate=True)
    for (customer, direction), mine in traffic.items():
        measured, used = mine.placed.piu, mine.split.piu
        if used is None:
            used = _reported(config, customer, direction, days_of(period).until)
        if measured is None or used is None or mine.placed.calls < _LEAST_PLACED_CALLS:
            continue
        if abs(measured - used) > _PIU_POINTS:
            moved_ms = mine.split.duration_ms * (measured - used) / 100
            yield OpenFinding(
                check="factors",
                period=period,
                customer=customer,
                message=f"{customer}'s {direction} PIU is {round(used)}, but the "
                f"{counted(mine.placed.calls, 'call')} that numbers place are {round(measured)}% "
                f"interstate. The PIU splits {counted(mine.split.calls, 'call')}.",
                count=mine.split.calls,
                minutes=whole_minutes(abs(moved_ms)),
                amount=None if rate is None else cents(moved_ms * rate),
                estimated=True,
                remedy="Ask the customer for a new report, enter it, and rerate.",
                cure=Cure("study", period=period, customer=customer),
            )


class _Calls:
    def __init__(self) -> None:
        self.calls = self.duration_ms = self._weighted = 0

    def add(self, tally: Tally, piu: int) -> None:
        self.calls += tally.count
        self.duration_ms += tally.duration_ms
        self._weighted += tally.duration_ms * piu

    @property
    def piu(self) -> Fraction | None:
        return Fraction(self._weighted, self.duration_ms) if self.duration_ms else None


class _Traffic:
    def __init__(self) -> None:
        self.placed, self.split = _Calls(), _Calls()


def _reported(config: Config, customer: str, direction: str, day: date) -> Fraction | None:
    """None where the customer has given no PIU."""
    if (known := config.company.customers.get(customer.lower())) is None:
        return None
    name: Factor = "originating_piu" if direction == "originating" else "terminating_piu"
    percent, _ = known.factor(name, day, -1)
    return Fraction(percent) if percent >= 0 else None


def volume(
    sheets: Iterable[Sheet], usage: MonthUsage, period: str, today: date
) -> Iterator[OpenFinding]:
    """Compares each customer's minutes with its mean in those of the last months that had any."""
    month = days_of(period)
    since = period_after(period, -_VOLUME_MONTHS)
    time: defaultdict[str, Counter[str]] = defaultdict(Counter)
    for sheet in sheets:
        if since <= sheet.period <= period:
            time[sheet.customer][sheet.period] += call_time(sheet).total()
    days_ended = min(max((today - month.effective).days, 0), month.until.day)
    rate = usage.dollars_per_ms()
    for customer, by_month in time.items():
        now = by_month.pop(period, 0)
        if not (earlier := +by_month) or not days_ended:
            continue
        usual = Fraction(earlier.total() * days_ended, len(earlier) * month.until.day)
        low, high = sorted((Fraction(now), usual))
        if high >= _LEAST_VOLUME_MS and high > low * _VOLUME_TIMES:
            yield OpenFinding(
                check="volume",
                period=period,
                customer=customer,
                message=f"{customer} has {whole_minutes(now):,} minutes in {period}, against a "
                f"usual {whole_minutes(usual):,} ({', '.join(sorted(earlier))}).",
                minutes=whole_minutes(high - low),
                amount=None if rate is None else cents((usual - now) * rate),
                estimated=True,
                remedy="Look for a lost or doubled source, or a CIC that has changed hands.",
                cure=Cure("study", customer=customer),
            )
