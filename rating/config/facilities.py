"""Reads each `[[customers.<id>.facilities]]` of the company's file."""

from dataclasses import replace
from datetime import date, timedelta
from typing import Any, get_args

from rating.calendar import Dates
from rating.company import Company
from rating.config.mistakes import noting
from rating.config.schedule_rates import label
from rating.config.sections import Section, day, money, one_of, whole
from rating.events import canonical
from rating.facilities.facility import PER_MILE, TITLES, Direction, Facility
from rating.tariff import Tariff

_LATEST_DAY = date(8000, 1, 1)


def read_facilities(
    root: Section, company: Company, tariff: Tariff
) -> dict[str, tuple[Facility, ...]]:
    """By the customer's id. Only customers that have some are listed."""
    return {
        customer: _of_customer(tables, company, tariff)
        for customer, section in root.named("customers").items()
        if (tables := section.array("facilities"))
    }


def _of_customer(tables: list[Section], company: Company, tariff: Tariff) -> tuple[Facility, ...]:
    found: dict[tuple[str, str], list[Facility]] = {}
    for table in tables:
        with noting():
            facility = _facility(table, company, tariff)
            others = found.setdefault((facility.id, facility.element), [])
            if any(other.dates.overlaps(facility.dates) for other in others):
                raise table.error(
                    "effective",
                    f"its dates overlap another {facility.element} of {facility.id}, which would "
                    "bill it twice: end the earlier with `until`, or give this one its own id",
                )
            others.append(facility)
    return tuple(facility for same in found.values() for facility in same)


def _facility(table: Section, company: Company, tariff: Tariff) -> Facility:
    table.allow(
        "id",
        "element",
        "office",
        "quantity",
        "miles",
        "rate",
        "intrastate_rate",
        "piu",
        "direction",
        "effective",
        "until",
        "notice",
        "minimum_days",
    )
    table.need_each(id=_id, element=one_of(TITLES), effective=day)
    element = table.need("element", one_of(TITLES))
    office = table.maybe("office", one_of([office.id for office in company.offices.values()]))
    if "miles" in table.values and element != PER_MILE:
        raise table.error("miles", f"only {PER_MILE} is charged by the mile")
    filed = tariff.schedule.facilities.get(element)
    if "rate" not in table.values and not (filed and filed.rates):
        raise table.error("rate", f"is missing, and {tariff.name} files no rate for {element}")
    return Facility(
        id=table.need("id", _id),
        element=element,
        dates=_dates(table, tariff),
        quantity=table.get("quantity", whole(1, 10**6), 1),
        miles=table.need("miles", whole(0, 9999)) if element == PER_MILE else None,
        office=None if office is None else company.offices[office.lower()],
        rate=table.maybe("rate", money),
        intrastate_rate=table.maybe("intrastate_rate", money),
        piu=table.maybe("piu", whole(0, 100)),
        direction=table.get("direction", one_of(get_args(Direction)), "two-way"),
        notice=table.maybe("notice", day),
        minimum_days=table.get("minimum_days", whole(0, 3660), 0),
    )


def _dates(table: Section, tariff: Tariff) -> Dates:
    """Service runs to the end of the notice, or to `until` if that is later (Fusion 2.1.3.A)."""
    dates, notice = table.dates(), table.maybe("notice", day)
    for key, given in (("effective", dates.effective), ("notice", notice)):
        if given and given > _LATEST_DAY:
            raise table.error(key, "is too far ahead")
    if notice is None:
        return dates
    if notice < dates.effective:
        raise table.error("notice", f"{notice} is before effective, {dates.effective}")
    if not (days := tariff.schedule.notice_days):
        raise table.error("notice", f"{tariff.name} sets no notice_days: give `until` instead")
    last = notice + timedelta(days=days - 1)
    return replace(dates, until=max(last, dates.until) if "until" in table.values else last)


def _id(value: Any) -> str:
    if not (name := canonical(label(str(value) if type(value) is int else value))).isprintable():
        raise ValueError(f"must be printable, not {value!a}")
    return name
