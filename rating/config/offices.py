"""Reads an office, and asks of it only what its tariffs go by."""

import re
from collections.abc import Mapping
from typing import Any, get_args

from rating.company import Office, ProvidedVia, TandemOwner
from rating.config.area_codes import STATES
from rating.config.sections import Reader, Section, list_of, one_of, text, whole
from rating.tariff import COLUMNS, Tariff

OFFICE_KEYS = ("state", "serves", "area", "zone", "provided_via", "tandem_owner", "transport_miles")


def read_office(
    name: str, section: Section, tariff: Tariff, intrastate: Mapping[str, Tariff]
) -> Office:
    section.allow(*OFFICE_KEYS)
    state = section.need_or("state", one_of(STATES), "")
    served = {state} | (section.maybe("serves", _states) or set())
    tariffs = [tariff, *(intrastate[each] for each in sorted(served) if each in intrastate)]
    if tariff.areas:
        area: str | None = section.need_or("area", one_of(tariff.areas), "")
    else:
        area = section.maybe("area", text)
    if going_by := next((each for each in tariffs if each.goes_by_provision), None):
        why = f"{going_by.name} has rates for company-facilities or commercial-agreement alone"
        section.expect("provided_via", why)
    owner = section.maybe("tandem_owner", _choice(get_args(TandemOwner)))
    return Office(
        id=name,
        state=state,
        area=area,
        zone=section.maybe("zone", whole(0, 99)),
        provided_via=section.maybe("provided_via", _choice(get_args(ProvidedVia))),
        tandem_owner=owner or _owner_implied(section, tariffs),
        transport_miles=section.maybe("transport_miles", whole(0, 9999)),
        other_states=tuple(sorted(served - {state})),
        names_tandem_owner=owner is not None,
    )


def _owner_implied(section: Section, tariffs: list[Tariff]) -> TandemOwner:
    """Where each tariff has one column of terminating rates, or two that are alike."""
    owners = [owner for owner in COLUMNS if all(each.has_only(owner) for each in tariffs)]
    if not owners:
        section.expect(
            "tandem_owner",
            "the End Office and 3rd Party terminating rates differ: write company or third-party",
        )
    return owners[0] if owners else "third-party"


def _choice(choices: tuple[Any, ...]) -> Reader[Any]:
    """`Third party` is `third-party`."""
    return lambda value: one_of(choices)("-".join(text(value).split()))


def _states(value: Any) -> set[str]:
    """A list, or one text such as a spreadsheet's cell `MO, KS`."""
    codes = re.findall(r"\w+", value) if isinstance(value, str) else value
    return set(list_of(one_of(STATES))(codes))
