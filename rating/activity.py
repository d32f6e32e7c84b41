"""Traffic by day, for charts and traffic studies. Nothing is billed from it."""

from collections.abc import Iterable
from datetime import date
from decimal import Decimal

from msgspec import Struct

from rating.outcomes import VERSION, Rated


class Tally(Struct, gc=False):
    count: int = 0
    duration_ms: int = 0
    amount: Decimal = Decimal(0)

    def add(self, more: "Tally") -> None:
        self.count += more.count
        self.duration_ms += more.duration_ms
        self.amount += more.amount


class Day(Struct, gc=False):
    """One customer's day at one office.

    `tallies` has `query`, and for calls `<direction>/<what call detail said>`, which is
    `interstate`, `intrastate` or `unknown`.
    """

    customer: str
    day: date
    office: str
    tallies: dict[str, Tally]
    v: int = VERSION

    def add(self, other: "Day") -> None:
        for kind, more in other.tallies.items():
            self.tallies.setdefault(kind, Tally()).add(more)


class DayTallies:
    """What some records add to their days."""

    def __init__(self) -> None:
        self.days: dict[tuple[str, date, str], Day] = {}
        self._tallies: dict[tuple[object, ...], Tally] = {}

    def add(self, records: Iterable[Rated]) -> None:
        tallies = self._tallies
        for r in records:
            if r.office is None or r.amount is None:
                continue
            key = (r.customer, r.day, r.office, r.element, r.decided_by, r.piu)
            tally = tallies.get(key)
            if tally is None:
                day = self.days.setdefault(key[:3], Day(*key[:3], {}))
                tally = tallies[key] = day.tallies.setdefault(tally_name(r), Tally())
            tally.count += 1 if r.entry == "charge" else -1
            tally.duration_ms += r.duration_ms or 0
            tally.amount += Decimal(r.amount)


def tally_days(records: Iterable[Rated]) -> list[Day]:
    tallies = DayTallies()
    tallies.add(records)
    return list(tallies.days.values())


def tally_name(record: Rated) -> str:
    if record.duration_ms is None:
        return "query"
    direction = "originating" if record.element.startswith("orig-") else "terminating"
    if record.decided_by == "factor":
        return f"{direction}/unknown"
    return f"{direction}/{'interstate' if record.piu else 'intrastate'}"
