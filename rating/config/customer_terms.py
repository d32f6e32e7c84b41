"""Reads a customer's dated terms: factor reports, contract rates and meet points."""

from collections.abc import Mapping
from difflib import get_close_matches
from functools import partial
from typing import Any, get_args

from rating.company import (
    ContractRate,
    Customer,
    Factor,
    FactorReport,
    MeetPoint,
    Office,
)
from rating.config.area_codes import STATES
from rating.config.mistakes import AlreadyNoted, noted, noting, warn
from rating.config.sections import (
    Section,
    day,
    exact_percent,
    label,
    money,
    one_of,
    whole,
)
from rating.tariff import ELEMENTS_NAMED, Tariff

WHOLE_PERCENT = whole(0, 100)
REPORT_KEYS = ("effective", "office", "state", *get_args(Factor))
_HOLDINGS = {"cics", "trunk_groups"}
_PARTICULARS = {"name", "billing_account", "address", "acna"}
_TERMS = ("factors", "contract_rates", "meet_points", "facilities")


def read_reports(
    sections: list[Section], offices: Mapping[str, Office]
) -> tuple[FactorReport, ...]:
    reports, given = [], set()
    for section in sections:
        with noting():
            report = _report(section, offices)
            for factor in report.percents:
                if (claim := (factor, report.effective, report.office, report.state)) in given:
                    message = f"another report effective {report.effective} gives it too"
                    raise section.error(factor, message)
                given.add(claim)
            reports.append(report)
    return tuple(sorted(reports, key=lambda report: report.rank, reverse=True))


def _report(section: Section, offices: Mapping[str, Office]) -> FactorReport:
    before = noted()
    section.allow(*REPORT_KEYS)
    office = section.maybe("office", partial(_known_office, offices))
    state = section.maybe("state", one_of(STATES))
    percents = {
        f: section.need_or(f, WHOLE_PERCENT, 0) for f in get_args(Factor) if f in section.values
    }
    effective = section.need("effective", day)
    if noted() > before:
        raise AlreadyNoted
    if office and state:
        if state not in (office.state, *office.other_states):
            raise section.error("state", f"office {office.id} does not serve {state}")
        state = state if office.other_states else None
    if not percents:
        raise section.error("", "gives none of " + ", ".join(get_args(Factor)))
    return FactorReport(effective, percents, office.id if office else None, state)


def _known_office(offices: Mapping[str, Office], value: Any) -> Office:
    return offices[one_of([office.id for office in offices.values()])(label(value)).lower()]


def read_contract_rates(sections: list[Section], tariff: Tariff) -> tuple[ContractRate, ...]:
    named = _contract_elements(tariff)
    rates: list[ContractRate] = []
    for section in sections:
        with noting():
            section.allow("element", "rate", "effective", "until")
            section.need_each(rate=money, effective=day)
            if noted() and not tariff.rates:
                continue  # its tariff could not be read, so its components are not known
            dates = section.dates()
            for element in named[section.need("element", one_of(named))]:
                if any(rate.element == element and rate.dates.overlaps(dates) for rate in rates):
                    message = f"its dates overlap another {element} contract rate"
                    raise section.error("effective", message)
                rates.append(ContractRate(element, section.need("rate", money), dates))
    return tuple(rates)


def _contract_elements(tariff: Tariff) -> dict[str, list[str]]:
    named = {name: list(elements) for name, elements in ELEMENTS_NAMED.items()}
    for name, elements in ELEMENTS_NAMED.items():
        for part in (part for element in elements for part in tariff.parts.get(element, ())):
            named.setdefault(f"{name}/{part.partition('/')[2]}", []).append(part)
    return named


def read_meet_points(
    sections: list[Section], offices: Mapping[str, Office]
) -> tuple[MeetPoint, ...]:
    points: list[MeetPoint] = []
    known = partial(_known_office, offices)
    for section in sections:
        with noting():
            section.allow("office", "percent", "effective", "until")
            section.need_each(office=known, percent=exact_percent)
            office, dates = section.need("office", known).id, section.dates(required=False)
            if any(point.office == office and point.dates.overlaps(dates) for point in points):
                message = f"its dates overlap another meet point at {office}"
                raise section.error("effective", message)
            points.append(MeetPoint(office, section.need("percent", exact_percent), dates))
    return tuple(points)


def warn_of_misspelt_customers(
    sections: Mapping[str, Section], customers: Mapping[str, Customer]
) -> None:
    """TOML makes a new customer of any id in a heading such as `[[customers.<id>.factors]]`."""
    ids = {name.lower(): name for name in sections}
    for name, section in sections.items():
        terms = [key for key in section.values if key in _TERMS or key.startswith("order_")]
        if not terms or section.values.keys() & _HOLDINGS:
            continue
        others = [other for other in ids if other != name.lower()]
        close = [ids[other] for other in get_close_matches(name.lower(), others, n=1, cutoff=0.7)]
        twins = [c for c in close if customers[c.lower()].name == customers[name.lower()].name]
        if twins or not section.values.keys() & _PARTICULARS:
            meant = f"If you meant {close[0]}, correct the id" if close else "Check its spelling"
            warn(
                f"{section.file}: customer {name} has {', '.join(terms)}, but no cics, "
                f"trunk_groups or name of its own. {meant}: until then, the real customer is "
                "billed without them. If it is a customer, give it a name."
            )
