"""Reads the company's offices and customers from its TOML file."""

import re
from collections.abc import Iterable, Mapping
from decimal import Decimal
from typing import Any, get_args
from zoneinfo import ZoneInfo

from rating.company import (
    CarrierType,
    Company,
    Customer,
    Factor,
    Holding,
    Office,
)
from rating.config.customer_terms import (
    WHOLE_PERCENT,
    read_contract_rates,
    read_meet_points,
    read_reports,
    warn_of_misspelt_customers,
)
from rating.config.files import Files
from rating.config.mistakes import note, noting
from rating.config.offices import read_office
from rating.config.sections import (
    Reader,
    Section,
    exact_percent,
    flag,
    label,
    lines,
    list_of,
    one_of,
    text,
    whole,
)
from rating.config.spreadsheets import factor_rows, office_rows
from rating.numbers import read_cic
from rating.tariff import Tariff

COMPANY_KEYS = (
    "name",
    "timezone",
    "tariff",
    "payment_days",
    "remember_months",
    "area_codes",
    "offices",
    "factors",
    "date_order",
    "address",
    "remit_to",
    "ocn",
    "carrier_type",
    "revenue_sharing",
    "federal_caps",
    "meet_point_scales_composite",
)
_ID = re.compile(r"\w[\w .&+-]{0,63}(?<! )")
_ID_RULE = "an id is up to 64 letters, digits, spaces and _.&+-"


def read_company(
    root: Section, tariff: Tariff, files: Files, intrastate: Mapping[str, Tariff] | None = None
) -> Company:
    head = root.table("company")
    offices = {
        name.lower(): read_office(name, section, tariff, intrastate or {})
        for name, section in _by_id(
            [*root.named("offices").items(), *office_rows(head, files)]
        ).items()
    }
    customers: dict[str, Customer] = {}
    cics: dict[str, list[Holding]] = {}
    trunk_groups: dict[str, list[Holding]] = {}
    sections = _by_id(root.named("customers").items())
    reports = factor_rows(head, files, sections)
    for name, section in sections.items():
        customers[name.lower()] = _customer(name, section, tariff, offices, reports[name])
        _hold(cics, name, section, "cic", four_digit_cic)
        _hold(trunk_groups, name, section, "trunk_group", label)
    warn_of_misspelt_customers(sections, customers)
    return Company(
        name=head.need_or("name", text, ""),
        timezone=head.need_or("timezone", timezone, ZoneInfo("UTC")),
        offices=offices,
        customers=customers,
        cics=cics,
        trunk_groups=trunk_groups,
        usf_percents=_usf_percents(root.array("usf_factors")),
        payment_days=head.get("payment_days", whole(0, 365), 30),
        remember_months=head.get("remember_months", whole(1, 1200), 12),
        address=head.get("address", lines, ()),
        remit_to=head.get("remit_to", lines, ()),
        ocn=head.maybe("ocn", _ocn),
        carrier_type=head.get("carrier_type", one_of(get_args(CarrierType)), "competitive"),
        revenue_sharing=head.get("revenue_sharing", flag, False),
        federal_caps=head.get("federal_caps", flag, False),
        meet_point_scales_composite=head.get("meet_point_scales_composite", flag, True),
    )


def timezone(value: Any) -> ZoneInfo:
    name = text(value)
    try:
        return ZoneInfo(name)
    except (KeyError, ValueError, OSError) as error:
        raise ValueError(f'{name!r} is not an IANA zone such as "America/New_York"') from error


def party_id(name: str) -> str:
    if not _ID.fullmatch(name):
        raise ValueError(_ID_RULE)
    return name


def _by_id(named: Iterable[tuple[str, Section]]) -> dict[str, Section]:
    sections, seen = {}, set()
    for name, section in named:
        if name in sections:
            note(section.error("", f"{name} is given twice"))
        elif name.lower() in seen:
            note(section.error("", "differs from another id only in letter case"))
        else:
            if not _ID.fullmatch(name):
                note(section.error("", _ID_RULE))
            seen.add(name.lower())
            sections[name] = section
    return sections


def _customer(
    name: str,
    section: Section,
    tariff: Tariff,
    offices: Mapping[str, Office],
    more_reports: list[Section],
) -> Customer:
    section.allow(
        "name",
        "billing_account",
        "address",
        "acna",
        "cics",
        "trunk_groups",
        "order_originating_piu",
        "order_terminating_piu",
        "order_toll_free_piu",
        "factors",
        "contract_rates",
        "meet_points",
        "facilities",
    )
    return Customer(
        id=name,
        name=section.get("name", text, name),
        billing_account=section.maybe("billing_account", label),
        ordered={
            factor: section.need_or(f"order_{factor}", WHOLE_PERCENT, 0)
            for factor in get_args(Factor)
            if f"order_{factor}" in section.values
        },
        reports=read_reports(section.array("factors") + more_reports, offices),
        contract_rates=read_contract_rates(section.array("contract_rates"), tariff),
        meet_points=read_meet_points(section.array("meet_points"), offices),
        address=section.get("address", lines, ()),
        acna=section.maybe("acna", _acna),
    )


def _hold(
    holdings: dict[str, list[Holding]], customer: str, section: Section, key: str, read: Reader[str]
) -> None:
    """Adds a customer's CICs or trunk groups: each a bare value, or a table with dates."""
    plural = f"{key}s"
    items = section.maybe(plural, list_of(lambda v: v if isinstance(v, dict) else {key: v})) or []
    for item in Section({plural: items}, section.file, section.path).array(plural):
        with noting():
            value = item.allow(key, "effective", "until").need(key, read)
            dates = item.dates(required=False)
            for other in holdings.setdefault(value.lower(), []):
                if other.dates.overlaps(dates):
                    owner = other.customer.upper()
                    raise section.error(
                        plural, f"{value} is also given to {owner} on the same dates"
                    )
            holdings[value.lower()].append(Holding(customer.lower(), dates))


def _usf_percents(sections: list[Section]) -> dict[str, Decimal]:
    percents = {}
    for section in sections:
        percent = section.allow("quarter", "percent").need_or("percent", exact_percent, Decimal())
        with noting():
            quarter = section.need("quarter", text).upper()
            if not re.fullmatch(r"[0-9]{4}-Q[1-4]", quarter):
                raise section.error("quarter", f'must look like "2026-Q4", not {quarter!r}')
            if quarter in percents:
                raise section.error("quarter", f"{quarter} is given twice")
            percents[quarter] = percent
    return percents


def _ocn(value: Any) -> str:
    ocn = label(value).upper()
    if not re.fullmatch(r"[0-9A-Z]{4}", ocn):
        raise ValueError(f'{value!r} is not four letters or digits, such as "123A"')
    return ocn


def _acna(value: Any) -> str:
    acna = text(value).upper()
    if not re.fullmatch(r"[0-9A-Z]{3}", acna):
        raise ValueError(f'{value!r} is not three letters or digits, such as "NLD"')
    return acna


def four_digit_cic(value: Any) -> str:
    cic = read_cic(label(value)) or ""
    if not re.fullmatch(r"[0-9]{4}", cic):
        raise ValueError(f'{value!r} is not a four-digit code such as "0288"')
    return cic
