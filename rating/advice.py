"""Things in a valid configuration that its owner should know before billing with it."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from rating.company import Office
from rating.config import Config
from rating.money import plain
from rating.tariff import ELEMENTS, FiledRate, Tariff

# FCC 20-143, from 2023-07-01: no end office charge, so a direct trunk has nothing to bill.
_8YY_CAPS_FROM = date(2023, 7, 1)
_8YY_CAPS = {
    "orig-8yy-tandem": Decimal("0.001"),
    "orig-8yy-direct": Decimal(0),
    "8yy-query": Decimal("0.0002"),
}


def warnings_about(config: Config, today: date) -> Iterator[str]:
    offices = list(config.company.offices.values())
    if not offices or not config.company.customers:
        yield "with no office or no customer, all usage will be suspended"
    for office in offices:
        for tariff in filter(None, (config.tariff, config.intrastate_tariffs.get(office.state))):
            if holes := [e for e in _elements_at(office) if not _filed(tariff, e, office, today)]:
                yield (
                    f"office {office.id}: {tariff.name} has no rate for {', '.join(holes)}. "
                    "Such usage is suspended as no_rate unless a contract rate covers it."
                )
    if today >= _8YY_CAPS_FROM:
        yield from _over_8yy_caps(config.tariff, offices, today)


def _over_8yy_caps(tariff: Tariff, offices: list[Office], today: date) -> Iterator[str]:
    for element, cap in _8YY_CAPS.items():
        over = [
            office.id
            for office in offices
            if sum(
                cell.rate * ((office.transport_miles or 0) if cell.per_mile else 1)
                for cell in _filed(tariff, element, office, today)
            )
            > cap
        ]
        if over:
            yield (
                f"the filed {element} rate at {', '.join(over)} is above the ${plain(cap)} that "
                "FCC 20-143 allows for 8YY traffic. It is billed as filed."
            )


def _elements_at(office: Office) -> list[str]:
    other_column = "third-party" if office.tandem_owner == "company" else "end-office"
    return [e for e in ELEMENTS if not (e.startswith("term-") and e.endswith(other_column))]


def _filed(tariff: Tariff, element: str, office: Office, day: date) -> list[FiledRate]:
    """Empty unless every component can be priced."""
    found = [tariff.filed_rate(part, office, day) for part in tariff.parts_of(element)]
    cells = [c for c in found if c and not (c.per_mile and office.transport_miles is None)]
    return cells if len(cells) == len(found) else []
