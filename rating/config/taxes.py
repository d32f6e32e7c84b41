"""Reads the `[[taxes]]` tables of the company's file."""

from collections.abc import Iterable
from datetime import date, timedelta
from typing import Any, get_args

from rating.bills.taxes import Payers, TaxRate
from rating.config.area_codes import STATES
from rating.config.mistakes import noting
from rating.config.sections import (
    Reader,
    Section,
    day,
    exact_percent,
    label,
    list_of,
    one_of,
    text,
)
from rating.events import canonical
from rating.outcomes import Jurisdiction
from rating.tariff import ELEMENTS, Tariff


def read_taxes(root: Section, tariffs: Iterable[Tariff]) -> tuple[TaxRate, ...]:
    element = one_of(_elements(tariffs))
    taxes: list[TaxRate] = []
    for section in root.array("taxes"):
        with noting():
            taxes.append(_tax(section, element, taxes))
    return tuple(taxes)


def _tax(section: Section, element: Reader[str], taxes: list[TaxRate]) -> TaxRate:
    section.allow(
        "name",
        "percent",
        "effective",
        "until",
        "payers",
        "states",
        "jurisdictions",
        "elements",
        "except_elements",
        "exempt",
    )
    section.need_each(name=text, percent=exact_percent, effective=day)
    tax = TaxRate(
        name=section.need("name", text),
        percent=section.need("percent", exact_percent),
        dates=section.dates(),
        payers=section.get("payers", one_of(get_args(Payers)), "all"),
        states=_set(section, "states", one_of(STATES)),
        jurisdictions=_set(section, "jurisdictions", one_of(get_args(Jurisdiction))),
        elements=_set(section, "elements", element),
        except_elements=_set(section, "except_elements", element),
        exempt=_set(section, "exempt", _customer),
    )
    if tax.dates.effective.day != 1:
        raise section.error("effective", "taxes go by whole months: give a month's first day")
    if tax.dates.until < date.max and (tax.dates.until + timedelta(days=1)).day != 1:
        raise section.error("until", "taxes go by whole months: give a month's last day")
    if any(_clash(tax, other) for other in taxes):
        raise section.error(
            "effective",
            f"{tax.name!r} would be charged twice: give the earlier one an `until`, "
            "or this one another name",
        )
    return tax


def _elements(tariffs: Iterable[Tariff]) -> set[str]:
    """With those that a charge leads to, such as its credit."""
    names = {*ELEMENTS, "fusf", "lifeline-credit", "non-recurring"}
    for tariff in tariffs:
        names.update(tariff.rates, tariff.schedule.monthly)
        for name in tariff.schedule.one_time:
            names |= {name, f"fusf-{name}", f"{name}-credit", f"{name}-individual"}
    return names


def _clash(a: TaxRate, b: TaxRate) -> bool:
    scopes = (a.states, b.states), (a.jurisdictions, b.jurisdictions), (a.elements, b.elements)
    return (
        a.name.lower() == b.name.lower()
        and a.dates.overlaps(b.dates)
        and {a.payers, b.payers} != {"carriers", "subscribers"}
        and all(not mine or not theirs or mine & theirs for mine, theirs in scopes)
    )


def _set(section: Section, key: str, read: Reader[str]) -> frozenset[str]:
    return frozenset(section.maybe(key, list_of(read)) or ())


def _customer(value: Any) -> str:
    return canonical(label(value)).lower()
