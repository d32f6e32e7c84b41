"""The FCC's tests for access stimulation (47 CFR 61.3(bbb)), on each end office's minutes."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from decimal import Decimal
from fractions import Fraction

from rating.calendar import period_after
from rating.company import Company
from rating.cures import Cure
from rating.money import rounded
from rating.review.findings import OpenFinding, cents, whole_minutes
from rating.review.usage import call_time
from rating.totals import Sheet, billable

_SHARING_RATIO = 3
_COMPETITIVE_RATIO = 6
_RATE_OF_RETURN_RATIO = 10
_RATE_OF_RETURN_MONTHS = 3
_RATE_OF_RETURN_MS = 500_000 * 60_000

_Months = Mapping[str, Counter[str]]  # interstate milliseconds, by month and direction


def access_stimulation(
    sheets: Iterable[Sheet], period: str, company: Company
) -> Iterator[OpenFinding]:
    offices: defaultdict[str, defaultdict[str, Counter[str]]]
    offices = defaultdict(lambda: defaultdict(Counter))
    tandem: defaultdict[str, Decimal] = defaultdict(Decimal)
    for sheet in sheets:
        office = sheet.office or ""
        offices[office][sheet.period] += call_time(sheet, ["interstate"])
        for line in sheet.sums if sheet.period == period else ():
            if line.element.startswith("term-tandem") and line.jurisdiction == "interstate":
                tandem[office] += billable(line)[1] or 0
    for office, months in offices.items():
        if tripped := list(_tripped(months, period, company)):
            yield OpenFinding(
                check="access_stimulation",
                period=period,
                office=office,
                message=f"At {office}, {'; and '.join(tripped)} (47 CFR 61.3(bbb)).",
                minutes=whole_minutes(months[period]["terminating"]),
                amount=cents(-tandem[office]),
                remedy="Originating minutes that leave on wholesale trunks count too, and are not "
                "seen here. If the test still trips with them, the company has 45 days to give "
                "notice and stop billing terminating tandem charges (47 CFR 51.914).",
                cure=Cure("study", period=period),
            )


def _tripped(months: _Months, period: str, company: Company) -> Iterator[str]:
    def months_back(count: int) -> Counter[str]:
        return months[period_after(period, -count)]

    now = months_back(0)
    if company.revenue_sharing:
        yield from _over(now, _SHARING_RATIO, "a carrier that shares revenue")
        for direction, then in sorted(months_back(12).items()):
            if then and now[direction] > 2 * then:
                growth = 100 * (now[direction] - then) // then
                yield f"interstate {direction} minutes have grown {growth:,}% in a year"
    elif company.carrier_type == "competitive":
        yield from _over(now, _COMPETITIVE_RATIO, "a competitive carrier")
    if company.carrier_type == "rate-of-return":
        quarter = sum(map(months_back, range(_RATE_OF_RETURN_MONTHS)), Counter[str]())
        if quarter["terminating"] >= _RATE_OF_RETURN_MONTHS * _RATE_OF_RETURN_MS:
            yield from _over(
                quarter, _RATE_OF_RETURN_RATIO, "a rate-of-return carrier, over three months,"
            )


def _over(time: Counter[str], limit: int, whose: str) -> Iterator[str]:
    inward, outward = time["terminating"], time["originating"]
    if inward and inward >= limit * outward:
        found = f"{rounded(Fraction(inward, outward), 1)} times" if outward else "not met by any"
        yield (
            f"interstate terminating minutes are {found} originating ones, "
            f"and the test for {whose} is {limit} to 1"
        )
