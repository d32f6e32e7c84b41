"""Sums rows into what they add to sheets, to the traffic behind them, and to days."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from decimal import Decimal

from msgspec import Raw, Struct

from rating.activity import Day, Tally
from rating.bills.traffic import SheetTraffic, Traffic
from rating.increments.kinds import Kind, opened
from rating.increments.rows import Figures, Packed, Rows, unpacked
from rating.outcomes import Rated
from rating.totals import Sheet, Sum

_ZERO = Decimal(0)
_MAX_WAITING = 50_000  # records


class _Cell(Struct, gc=False):
    """The rows of one kind and office."""

    count: int
    ms: int
    day: int  # of one of them


class Increments:
    """Its memory grows with the number of total lines and days, and not with that of records."""

    def __init__(self, *, with_days: bool = True) -> None:
        self._with_days = with_days
        self._cells: dict[bytes, dict[str | None, _Cell]] = {}
        self._days: defaultdict[tuple[str, str], dict[tuple[int, str], Tally]] = defaultdict(dict)
        self._rows, self._waiting = Rows(), 0

    def add(self, records: Sequence[Rated], last_closed: str = "") -> None:
        self._rows.add(records, last_closed)
        self._waiting += len(records)
        if self._waiting > _MAX_WAITING:
            self._sum_waiting()

    def add_rows(self, kind: bytes, figures: Figures) -> None:
        self._cells[kind] = cells = self._cells.pop(kind, {})  # so that the latest is the last
        offices, days, lengths, amounts = figures[::4], figures[1::4], figures[2::4], figures[3::4]
        for office, day, ms in zip(offices, days, lengths, strict=True):
            if (cell := cells.get(office)) is None:
                cells[office] = _Cell(1, ms, day)
            else:
                cell.count += 1
                cell.ms += ms
        if not self._with_days:
            return
        of_kind = opened(kind)
        tallies, sign = self._days[of_kind.customer, of_kind.tally], of_kind.sign
        places = zip(days, offices, strict=True)
        for place, ms, amount in zip(places, lengths, amounts, strict=True):
            if amount is None or place[1] is None:
                continue
            if (tally := tallies.get(place)) is None:
                tallies[place] = Tally(sign, ms, _ZERO + Decimal(amount))
            else:
                tally.count += sign
                tally.duration_ms += ms
                tally.amount += Decimal(amount)

    def sheets(self) -> Iterator[tuple[Sheet, SheetTraffic]]:
        """A sheet may have several sums for a line, which takes the last one's rounding and state.

        So reversals come first, and then charges, the latest kind last.
        """
        self._sum_waiting()
        months: defaultdict[tuple[str, str], list[bytes]] = defaultdict(list)
        for packed in sorted(self._cells, key=lambda packed: opened(packed).sign):
            if (kind := opened(packed)).parts:
                months[kind.customer, kind.period].append(packed)
        for kinds in months.values():
            sheets: dict[str | None, tuple[Sheet, SheetTraffic]] = {}
            for packed in kinds:
                _spell_out(opened(packed), self._cells[packed], sheets)
            yield from sheets.values()

    def days(self) -> Iterable[Day]:
        self._sum_waiting()
        days: defaultdict[tuple[str, tuple[int, str]], dict[str, Tally]] = defaultdict(dict)
        for (customer, name), tallies in self._days.items():
            for where, tally in tallies.items():
                days[customer, where][name] = tally
        return (
            Day(customer, date.fromordinal(day), office, tallies)
            for (customer, (day, office)), tallies in days.items()
        )

    def _sum_waiting(self) -> None:
        rows, self._rows, self._waiting = self._rows, Rows(), 0
        for _, kind, figures in rows.in_order():
            self.add_rows(kind, figures)


def by_customer(rows: Iterable[Packed]) -> Iterator[Increments]:
    """One customer's rows are unpacked at a time, so its sums stay in the processor's cache."""
    kinds: dict[bytes, list[Raw]] = {}
    for kind, figures in rows:
        kinds[kind] = packs = kinds.pop(kind, [])  # so that the latest is the last
        packs.append(figures)
    customers: defaultdict[str, list[bytes]] = defaultdict(list)
    for kind in kinds:
        customers[opened(kind).customer].append(kind)
    for of_customer in customers.values():
        increments = Increments()
        for kind in of_customer:
            joined: Figures = []
            for figures in kinds.pop(kind):
                joined += unpacked(figures)
            increments.add_rows(kind, joined)
        yield increments


def _spell_out(
    kind: Kind,
    cells: dict[str | None, _Cell],
    sheets: dict[str | None, tuple[Sheet, SheetTraffic]],
) -> None:
    factors, revised, config = (kind.piu, kind.pvu), kind.revised, kind.config
    for office in cells:
        if office not in sheets:
            whose = kind.customer, kind.period, office
            sheets[office] = Sheet(*whose, []), SheetTraffic(*whose, [])
    for part in kind.parts:
        name, where, rate, other = part.element, part.jurisdiction, part.rate, part.other_state
        unit, rounding, state = part.unit, part.rounding, kind.state_of(part)
        for office, cell in cells.items():
            sheet, traffic = sheets[office]
            exact = part.quantity * (cell.ms if kind.per_ms else cell.count)
            sheet.sums.append(
                Sum(name, where, rate, unit, rounding, exact, _ZERO, _ZERO, state, other)
            )
            if kind.counted:
                day, events = date.fromordinal(cell.day), {factors: kind.sign * cell.count}
                traffic.lines.append(
                    Traffic(name, where, rate, other, revised, config, day, exact, events)
                )
