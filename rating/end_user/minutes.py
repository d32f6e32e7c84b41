"""The usage that counts toward a minimum period (Fusion 3.2.3)."""

from collections.abc import Iterable, Mapping
from decimal import Decimal

from rating.end_user.history import History
from rating.events import Service
from rating.totals import TotalLine

# Minutes billed under the company's own tariff, by customer, month, office and element.
Minutes = Mapping[tuple[str, str, str, str], Decimal]


def carriers_with_minimums(history: History) -> set[str]:
    """Those whose usage the monthly charges may depend on."""
    events = ((fact.customer, fact.event) for fact in history.services)
    return {payer for payer, event in events if isinstance(event, Service) and event.element}


def minutes_billed(lines: Iterable[TotalLine]) -> Minutes:
    """An element billed in components has its minutes on each of them, and they count once."""
    by_part: dict[tuple[str, str, str, str], Decimal] = {}
    for line in lines:
        if line.office and line.unit == "ms" and line.jurisdiction != "intrastate":
            part = line.customer, line.period, line.office, line.element
            by_part[part] = by_part.get(part, 0) + Decimal(line.quantity)
    minutes: dict[tuple[str, str, str, str], Decimal] = {}
    for (customer, period, office, name), quantity in by_part.items():
        element = customer, period, office, name.partition("/")[0]
        minutes[element] = max(minutes.get(element, quantity), quantity)
    return minutes
