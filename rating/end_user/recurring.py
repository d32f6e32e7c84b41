"""What one line costs for some days of a month."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date, timedelta
from decimal import Decimal
from typing import NamedTuple

from rating.calendar import Dates, add_months
from rating.config import Config
from rating.end_user.charges import Item, rounding_of
from rating.end_user.classes import RESIDENTIAL, classes_of
from rating.end_user.days import BILLED_DAYS, Days, Month, spelled
from rating.end_user.fusf import Factor, exempt_days, factor_on
from rating.end_user.inventory import Stretch
from rating.end_user.schedule import Cell, LineClass, MonthlyElement, Place, applicable, filed
from rating.events import NO_PIC, OWN_PIC, LineEvent
from rating.inputs import Problem
from rating.money import plain, shortest
from rating.tariff import Tariff

_MAX_PRICES = 50_000


class Case(NamedTuple):
    """All that a line's price depends on, so that it is worked out once for many lines."""

    tariff: str
    line_class: LineClass
    traits: frozenset[str]
    days: Days
    place: Place
    suspended: bool
    suspension_percent: Decimal | None
    whole_month: bool


@dataclass(slots=True)
class Price:
    days: str
    factor: Factor | Problem
    of_line: tuple[Item, ...] = ()
    of_account: tuple[Item, ...] = ()
    of_carrier: tuple[Item, ...] = ()
    bearing_fusf: set[str] = field(default_factory=set)  # elements
    problems: list[Problem] = field(default_factory=list)


class LinePricer:
    def __init__(self, config: Config, month: Month) -> None:
        self._config, self._month = config, month
        self._prices: dict[Case, Price] = {}
        self._eras = {
            tariff.name: month.cut_by(tariff.schedule.monthly_dates())
            for tariff in config.tariffs.values()
        }

    def cases(self, stretch: Stretch, tariff: Tariff) -> Iterator[Case]:
        """Splits a stretch wherever its class, one of its traits, or a rate changes."""
        line, month = stretch.terms, self._month
        place = Place(line.territory, line.state, line.region)
        percent = line.suspension_percent if stretch.suspended else None
        exempt = exempt_days(line.account, line, tariff.schedule.fusf, self._config, month)
        pieces = [(stretch.days & era, _traits(line)) for era in self._eras[tariff.name]]
        for trait, days in (
            ("several-at-location", stretch.several_at_location),
            ("fusf-exempt", exempt),
            ("portability-period", _portability_days(line, tariff, month)),
        ):
            if days:
                with_it = [(piece & days, traits | {trait}) for piece, traits in pieces]
                pieces = [(piece & ~days, traits) for piece, traits in pieces] + with_it
        standing = place, stretch.suspended, percent, stretch.whole_month
        for line_class, class_days in classes_of(stretch):
            for days, traits in pieces:
                if days & class_days:
                    yield Case(tariff.name, line_class, traits, days & class_days, *standing)

    def price(self, case: Case, tariff: Tariff) -> Price:
        if (price := self._prices.get(case)) is None:
            if len(self._prices) >= _MAX_PRICES:
                self._prices.clear()
            price = self._prices[case] = self._work_out(case, tariff)
        return price

    def _work_out(self, case: Case, tariff: Tariff) -> Price:
        day = self._month.earliest(case.days)
        price = Price(spelled(case.days), factor_on(day, tariff, self._config))
        for element in tariff.schedule.monthly.values():
            if element.carrier_pays and case.traits & {"payphone", "own-long-distance"}:
                continue
            items = line_items(element, case, tariff, self._month)
            if isinstance(items, Problem):
                price.problems.append(items)
                continue
            if element.per_account:
                price.of_account += items
            elif element.carrier_pays and "other-long-distance" in case.traits:
                price.of_carrier += items
            else:
                price.of_line += items
            if element.bears_fusf and not _lifeline_covers(element, case):
                price.bearing_fusf.add(element.name)
        return price


def line_items(
    element: MonthlyElement, case: Case, tariff: Tariff, month: Month
) -> tuple[Item, ...] | Problem:
    """One element's charge and its Lifeline credit. A rate of zero makes no item."""
    cells = applicable(element.rates.get(case.line_class, ()), case.traits)
    day = month.earliest(case.days)
    if (cell := filed(cells, case.place, day)) is None:
        return _no_rate(element, case, day) if cells else ()
    days = _days_billed(element, cell, case, month)
    if not isinstance(cell.rate, Decimal) or not cell.rate or not days:
        return ()
    quantity, note = Decimal(days * cell.times), None
    if case.suspended and element.suspension:
        percent = element.suspension.percent
        if (percent := case.suspension_percent if percent is None else percent) is None:
            message = f"{tariff.name} needs a suspension_percent from the local tariff"
            return Problem("no_rate", message)
        quantity = Decimal(shortest(quantity * (100 - percent) / 100))
        note = f"{shortest(percent)}% off while suspended, by {element.suspension.section}"
    rate = plain(-cell.rate if element.credit else cell.rate)
    rounding = rounding_of(tariff)
    item = Item(element.name, rate, quantity, "day", cell.section, cell.usoc, note, rounding)
    if (relief := element.lifeline) and _lifeline_covers(element, case):
        rate = plain(-min(cell.rate, relief.limit or cell.rate))
        return item, Item(
            "lifeline-credit", rate, quantity, "day", relief.section, None, note, rounding
        )
    return (item,)


def _days_billed(element: MonthlyElement, cell: Cell, case: Case, month: Month) -> int:
    if element.per_account:
        return BILLED_DAYS
    if cell.last_day:
        return BILLED_DAYS if case.days & month.last_day else 0
    return month.billed(case.days, whole_month=case.whole_month)


def _lifeline_covers(element: MonthlyElement, case: Case) -> bool:
    relief = element.lifeline
    return relief is not None and "lifeline" in case.traits and case.line_class in relief.classes


def _traits(line: LineEvent) -> frozenset[str]:
    traits = (
        line.kind,
        line.lifeline and line.kind in RESIDENTIAL and "lifeline",
        line.reseller and "reseller",
        line.toll_blocked and "toll-blocked",
        line.contract and "contract",
        line.grandfathered and "grandfathered",
        line.pic == OWN_PIC and "own-long-distance",
        line.pic not in (None, NO_PIC, OWN_PIC) and "other-long-distance",
    )
    return frozenset([trait for trait in traits if trait])


def _portability_days(line: LineEvent, tariff: Tariff, month: Month) -> Days:
    """The years in which number portability may be charged for (Fusion 6.7.6.A)."""
    schedule = tariff.schedule
    if not schedule.portability_years:
        return 0
    start = max(line.lnp_capable or date.min, schedule.portability_from)
    end = add_months(start, 12 * schedule.portability_years)
    return month.within(Dates(start, end - timedelta(days=1))) if end > month.first else 0


def _no_rate(element: MonthlyElement, case: Case, day: date) -> Problem:
    where = ", ".join(filter(None, case.place)) or "no state"
    return Problem(
        "no_rate",
        f"{case.tariff} has no {element.name} rate for a {case.line_class} line ({where}) on {day}",
    )
