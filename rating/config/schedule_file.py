"""Reads what a tariff's file says of lines, one-time charges and facilities."""

import re
from collections.abc import Iterator
from datetime import date
from typing import get_args

from rating.config.schedule_rates import CLASSES, RateReader, label, percent_or, read_factors
from rating.config.schedule_rates import slug as slug
from rating.config.sections import Section, day, flag, list_of, money, one_of, text, whole
from rating.end_user.schedule import (
    FacilityElement,
    Fusf,
    Lifeline,
    LineClass,
    MonthlyElement,
    OneTimeElement,
    Rule,
    Schedule,
    Suspension,
)
from rating.events import ChangeReason, LineKind
from rating.facilities.facility import TITLES

SCHEDULE_KEYS = ("lines", "fusf", "monthly", "one_time", "facilities")
SUPPLIED_KEYS = SCHEDULE_KEYS  # under `[tariffs.<name>]` in the company's file
_PERIOD_KEYS = ("notice_days", "minimum_days")
_DERIVED_ELEMENTS = ("fusf", "lifeline-credit", "non-recurring")
_MAX_ELEMENTS = 16  # monthly ones, so that a part of a customer's month fits in a Kafka record
_DAYS = whole(0, 3660)


def read_schedule(root: Section, supplied: Section) -> Schedule:
    """`supplied` has the rates and terms that the company's file puts on top of the tariff's."""
    lines, chosen = root.table("lines"), supplied.table("lines").allow(*_PERIOD_KEYS)
    lines.allow(
        "exempt", "dormitories_primary", "portability_from", "portability_years", *_PERIOD_KEYS
    )
    reader = RateReader()
    shown = {name for name, e in root.named("monthly").items() if "shown_inside" not in e.values}
    monthly = {
        name: _monthly(name, own, more, shown, reader)
        for name, own, more in _elements(root, supplied, "monthly")
    }
    if len(monthly) > _MAX_ELEMENTS:
        raise root.error("monthly", f"has over {_MAX_ELEMENTS} elements")
    one_time = {
        name: _one_time(name, own, more, list(monthly), reader)
        for name, own, more in _elements(root, supplied, "one_time")
    }
    for name in one_time.keys() & monthly.keys():
        raise root.error(f"one_time.{name}", "is also the name of a monthly element")
    cells = [cell for e in monthly.values() for of_class in e.rates.values() for cell in of_class]
    return Schedule(
        exempt=frozenset(lines.maybe("exempt", list_of(one_of(get_args(LineKind)))) or ()),
        dormitories_primary=lines.get("dormitories_primary", flag, False),
        portability_from=lines.get("portability_from", day, date.min),
        portability_years=lines.get("portability_years", whole(1, 99), 0),
        fusf=_fusf(root.table("fusf"), supplied.table("fusf")),
        monthly=monthly,
        one_time=one_time,
        territories=frozenset(cell.territory for cell in cells if cell.territory),
        regions=frozenset(cell.region for cell in cells if cell.region),
        notice_days=chosen.get("notice_days", _DAYS, lines.get("notice_days", _DAYS, 0)),
        minimum_days=chosen.get("minimum_days", _DAYS, lines.get("minimum_days", _DAYS, 0)),
        facilities=_facilities(root.table("facilities"), supplied.table("facilities"), reader),
        advice=tuple(reader.advice),
    )


def _elements(root: Section, supplied: Section, key: str) -> Iterator[tuple[str, Section, Section]]:
    elements = root.named(key)
    more = supplied.table(key).allow(*elements)
    for name, section in elements.items():
        if not re.fullmatch(r"[a-z0-9-]{1,40}", name) or name in _DERIVED_ELEMENTS:
            raise section.error(
                "",
                "a name is lower-case letters, digits and hyphens, and not "
                + ", ".join(_DERIVED_ELEMENTS),
            )
        yield name, section, more.table(name)


def _fusf(section: Section, supplied: Section) -> Fusf:
    section.allow("factors", "resellers", "carriers", "certificate_months", "title")
    return Fusf(
        factors=read_factors(section, supplied.allow("factors")),
        resellers=section.get("resellers", flag, True),
        carriers=section.get("carriers", flag, False),
        certificate_months=section.maybe("certificate_months", whole(1, 1200)),
        title=section.maybe("title", text),
    )


def _monthly(
    name: str, section: Section, supplied: Section, shown: set[str], reader: RateReader
) -> MonthlyElement:
    section.allow(
        "per",
        "payer",
        "credit",
        "fusf",
        "lifeline",
        "suspension",
        "rates",
        "title",
        "shown_inside",
        "charge_as",
    )
    rates = reader.monthly(section, supplied.allow("rates", "charge_as"))
    lifeline = section.table("lifeline").allow("section", "classes", "limit")
    suspension = section.table("suspension").allow("section", "percent")
    payers = one_of(("end-user", "presubscribed-carrier"))
    return MonthlyElement(
        name=name,
        per_account=section.maybe("per", one_of(("line", "account"))) == "account",
        carrier_pays=section.maybe("payer", payers) == "presubscribed-carrier",
        credit=section.get("credit", flag, False),
        bears_fusf=section.get("fusf", flag, False),
        lifeline=_lifeline(lifeline) if lifeline.values else None,
        suspension=_suspension(suspension) if suspension.values else None,
        rates=rates,
        title=section.maybe("title", text),
        shown_inside=section.maybe("shown_inside", one_of(shown)),
        charge_as=_charge_as(section, list(rates)) | _charge_as(supplied, list(rates)),
    )


def _charge_as(element: Section, priced: list[LineClass]) -> dict[str, LineClass]:
    section = element.table("charge_as").allow(*{*get_args(LineKind), *CLASSES})
    return {name: section.need(name, one_of(priced)) for name in section.values}


def _lifeline(section: Section) -> Lifeline:
    return Lifeline(
        section.need("section", label),
        frozenset(section.maybe("classes", list_of(one_of(CLASSES))) or CLASSES),
        section.maybe("limit", money),
    )


def _suspension(section: Section) -> Suspension:
    return Suspension(section.need("section", label), section.need("percent", percent_or("local")))


def _one_time(
    name: str, section: Section, supplied: Section, monthly: list[str], reader: RateReader
) -> OneTimeElement:
    supplied.allow("rates", "flat_fusf")
    section.allow(
        "rule",
        "payer",
        "credit",
        "fusf",
        "rates",
        "flat_fusf",
        "grace_days",
        "carrier_pays",
        "minutes",
        "credits",
        "title",
        "dispute_days",
        "delivery_days",
        "non_recurring_days",
    )
    rule: Rule = section.get("rule", one_of(get_args(Rule)), "flat")
    reasons = list_of(one_of(get_args(ChangeReason)))
    payer = section.maybe("payer", one_of(("anyone", "carrier")))
    return OneTimeElement(
        name=name,
        rule=rule,
        carriers_only=payer == "carrier" or rule == "minimum-period",
        credit=section.get("credit", flag, False),
        bears_fusf=section.get("fusf", flag, False),
        grace_days=section.maybe("grace_days", whole(0, 365)),
        carrier_pays=frozenset(section.maybe("carrier_pays", reasons) or ()),
        minutes=section.need("minutes", whole(1, 10**9))
        if rule == "minimum-period"
        else section.get("minutes", whole(1, 10**9), 0),
        credits=section.need("credits", one_of(monthly)) if rule == "interruption" else None,
        rates=reader.one_time(section, supplied, "rates"),
        flat_fusf=reader.one_time(section, supplied, "flat_fusf"),
        title=section.maybe("title", text),
        dispute_days=section.maybe("dispute_days", whole(0, 3650)),
        delivery_days=section.maybe("delivery_days", whole(0, 365)),
        non_recurring_days=section.maybe("non_recurring_days", whole(0, 365)),
    )


def _facilities(own: Section, supplied: Section, reader: RateReader) -> dict[str, FacilityElement]:
    own.allow(*TITLES)
    supplied.allow(*TITLES)
    elements = {}
    for name, title in TITLES.items():
        section = own.table(name).allow("title", "section", "rates")
        elements[name] = FacilityElement(
            title=section.get("title", text, title),
            section=section.maybe("section", label),
            rates=reader.facility(section, supplied.table(name).allow("rates")),
        )
    return elements
