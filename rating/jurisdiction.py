"""Whose minutes they are: call detail first, then the PIU, then the PVU (Fusion 2.3.3, 10.1)."""

from collections.abc import Mapping
from decimal import Decimal

from rating.events import Call
from rating.outcomes import Jurisdiction

ABROAD = "abroad"
_FAR_END_FIELDS = {
    "originating": ("routing_number", "called_number"),
    "terminating": ("calling_number", "charge_number", "jip"),
}


def far_end(call: Call, area_codes: Mapping[str, str]) -> tuple[str, str] | None:
    """The first field that places the call's far end, and that place."""
    for field in _FAR_END_FIELDS[call.direction]:
        number: str | None = getattr(call, field)
        if number is None:
            continue
        if number.isdigit():
            complete = len(number) == 10 or (len(number) == 6 and field == "jip")
            if complete and (place := area_codes.get(number[:3])):
                return field, place
        elif _is_foreign(number):
            return field, ABROAD
    return None


def _is_foreign(number: str) -> bool:
    return number[0] == "+" and 8 <= len(number) <= 16 and number[1:].isdigit() and number[1] > "1"


def split(piu: int, pvu: int) -> dict[Jurisdiction, Decimal]:
    """Each jurisdiction's exact part of one call. The parts add up to 1, and none is zero."""
    parts: dict[Jurisdiction, int] = {
        "interstate": piu * 100,
        "voip": (100 - piu) * pvu,
        "intrastate": (100 - piu) * (100 - pvu),
    }
    return {name: Decimal(part) / 10_000 for name, part in parts.items() if part}
