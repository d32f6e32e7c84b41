"""Usage that the close would bill at no price, too late, or in the wrong month."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from msgspec import structs

from rating.calendar import add_months, days_of
from rating.company import Company
from rating.cures import Cure
from rating.review.findings import OpenFinding, cents, whole_minutes
from rating.review.usage import MonthUsage, call_time
from rating.totals import UNITS_PER_BILLED, Sheet, billable

_MONTHS_TO_SUE = 24  # 47 USC 415(a)


@dataclass(slots=True)
class Unbilled:
    minutes: int = 0
    amount: Decimal = Decimal(0)
    lines: int = 0


def unbilled_part(sheet: Sheet) -> Sheet:
    """The lines that a close would put on a statement, with only what they have gained."""
    sums = []
    for line in sheet.sums:
        if more := billable(line)[0] - line.billed_quantity:
            exact, nothing = more * UNITS_PER_BILLED[line.unit], Decimal(0)
            sums.append(
                structs.replace(line, exact=exact, billed_quantity=nothing, billed_amount=nothing)
            )
    return structs.replace(sheet, sums=sums)


def by_month(unbilled: Iterable[Sheet]) -> dict[str, Unbilled]:
    months: defaultdict[str, Unbilled] = defaultdict(Unbilled)
    for sheet in unbilled:
        if sheet.sums:
            month = months[sheet.period]
            month.minutes += whole_minutes(call_time(sheet).total())
            month.amount += sum(billable(line)[1] or 0 for line in sheet.sums)
            month.lines += len(sheet.sums)
    return dict(months)


def unpriced_minutes(
    unbilled: Iterable[Sheet], usage: MonthUsage, period: str, company: Company
) -> Iterator[OpenFinding]:
    states: Counter[str] = Counter()
    for sheet in unbilled:
        office = company.offices.get((sheet.office or "").lower())
        for line in sheet.sums:
            if line.rate is None and line.unit == "ms":
                state = line.state or (office.state if office else sheet.office)
                states[state or ""] += int(line.exact)
    rate = usage.dollars_per_ms(interstate=True)
    for state, duration_ms in (+states).items():
        yield OpenFinding(
            check="unpriced_minutes",
            period=period,
            message=f"Intrastate minutes in {state} have no tariff, so they are counted and not "
            "charged. The estimate is at the interstate rates.",
            minutes=whole_minutes(duration_ms),
            amount=None if rate is None else cents(duration_ms * rate),
            estimated=True,
            remedy=f"Name a tariff for {state} under [intrastate_tariffs], and rerate.",
            cure=Cure("rerate", period=period),
        )


def old_usage(months: dict[str, Unbilled], bill_date: date) -> Iterator[OpenFinding]:
    for period, month in months.items():
        days = days_of(period)
        if month.amount > 0 and add_months(days.effective, _MONTHS_TO_SUE) < bill_date:
            yield OpenFinding(
                check="old_usage",
                period=period,
                message=f"Usage of {period} would be billed on {bill_date}. A carrier has two "
                "years to sue for its charges (47 USC 415(a)).",
                minutes=month.minutes,
                amount=cents(-month.amount),
                remedy="If the dates are wrong, mend the switch's clock or its source. Void what "
                "you will not collect: see first with --dry-run that none of it is on a bill.",
                cure=Cure("void", since=days.effective, until=days.until, note="Too old"),
            )


def skipped_usage(
    months: dict[str, Unbilled], last_closed: str, period: str
) -> Iterator[OpenFinding]:
    for earlier, month in months.items():
        if last_closed < earlier < period:
            yield OpenFinding(
                check="skipped_month",
                period=earlier,
                message=f"{earlier} has usage and has never been closed. Closing {period} bills it "
                f"as late usage, and {earlier} can then get no bills of its own.",
                minutes=month.minutes,
                amount=cents(month.amount),
                remedy="Close the months in order.",
                cure=Cure("close", period=earlier),
            )
