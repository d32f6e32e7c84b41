"""Monthly totals (Fusion 5.1): exact sums, rounded once."""

from collections.abc import Iterable
from decimal import Decimal
from functools import lru_cache

from msgspec import Struct

from rating.money import CENTS, plain, rounded_ratio, shortest
from rating.outcomes import VERSION, Jurisdiction, Rated, Rounding, Share

# How many of a share's units make the unit that a rate is filed in.
UNITS_PER_BILLED = {"ms": 60_000, "query": 1, "day": 30, "each": 1, "dollar": 1, "minute": 1}
_QUANTITY_UNITS = {"ms": "minute", "day": "month"}
_DEFAULT_ROUNDING = Rounding()
_ZERO = Decimal(0)
_UNROUNDED_PLACES = 6
_MAX_REMEMBERED = 4096  # most subscribers' lines have the same few figures


class Sum(Struct, array_like=True, gc=False):
    """The exact quantity of one total line, and what statements have billed of it so far."""

    element: str
    jurisdiction: Jurisdiction
    rate: str | None
    unit: str
    rounding: Rounding | None
    exact: Decimal
    billed_quantity: Decimal = Decimal(0)
    billed_amount: Decimal = Decimal(0)
    state: str | None = None
    other_state: str | None = None

    @property
    def name(self) -> tuple[str, ...]:
        """What tells it from the other lines of its sheet. Rates compare as numbers."""
        name = self.element, self.jurisdiction, _one_spelling(self.rate)
        return (*name, self.other_state) if self.other_state else name

    def add_share(self, share: Share, state: str | None) -> None:
        """`state` is that of the share's record."""
        self.exact += share.quantity
        self.rounding = share.rounding
        if state and share.jurisdiction == "intrastate":
            self.state = state


class Sheet(Struct, array_like=True, gc=False):
    """The total lines of one customer, month and office; or what one batch adds to them."""

    customer: str
    period: str
    office: str | None
    sums: list[Sum]


class TotalLine(Struct, kw_only=True, gc=False):
    """`quantity` counts `quantity_unit`, and `exact_quantity` counts `unit`.

    An intrastate line has its `state`. Where that is not its office's own, `other_state` repeats
    it, and it is the last part of the line's key.
    """

    v: int = VERSION
    customer: str
    period: str
    office: str | None
    element: str
    jurisdiction: Jurisdiction
    rate: str | None
    quantity: int | str  # text where it is not whole
    amount: str | None
    exact_quantity: str
    unit: str
    rounding: Rounding
    quantity_unit: str = ""
    state: str | None = None
    other_state: str | None = None

    def __post_init__(self) -> None:
        self.quantity_unit = quantity_unit(self.unit)

    @property
    def name(self) -> tuple[str, ...]:
        rate = _one_spelling(self.rate)
        name = self.customer, self.period, self.office or "", self.element, self.jurisdiction, rate
        return (*name, self.other_state) if self.other_state else name


def quantity_unit(unit: str) -> str:
    """What a line's quantity counts, where its shares count `unit`."""
    return _QUANTITY_UNITS.get(unit, unit)


@lru_cache(_MAX_REMEMBERED)
def _one_spelling(rate: str | None) -> str:
    return "" if rate is None else shortest(Decimal(rate))


class ShareSums:
    """What some records add to their total lines."""

    def __init__(self) -> None:
        self.sheets: dict[tuple[str, str, str | None], Sheet] = {}
        self._sums: dict[tuple[object, ...], Sum] = {}

    def add(self, records: Iterable[Rated]) -> None:
        sums = self._sums
        for record in records:
            customer, period, office = record.customer, record.period, record.office
            for share in record.shares:
                key: tuple[object, ...] = (
                    customer, period, office, share.element, share.jurisdiction, share.rate
                )  # fmt: skip
                if share.other_state:
                    key += (share.other_state,)
                line = sums.get(key)
                if line is None:
                    line = sums[key] = self._begin(record, share)
                line.add_share(share, record.state)

    def _begin(self, record: Rated, share: Share) -> Sum:
        line, whose = empty_sum(share), (record.customer, record.period, record.office)
        self.sheets.setdefault(whose, Sheet(*whose, [])).sums.append(line)
        return line


def empty_sum(like: Share | Sum | TotalLine) -> Sum:
    return Sum(
        like.element, like.jurisdiction, like.rate, like.unit, like.rounding,
        _ZERO, _ZERO, _ZERO, like.other_state, like.other_state,
    )  # fmt: skip


def sum_shares(records: Iterable[Rated]) -> list[Sheet]:
    sums = ShareSums()
    sums.add(records)
    return list(sums.sheets.values())


def add(sheet: Sheet, more: Iterable[Sum]) -> list[Sum]:
    """Adds partial sums to a sheet, and returns the lines that they touched."""
    lines = {line.name: line for line in sheet.sums}
    touched = {}
    for part in more:
        name = part.name
        if (line := lines.get(name)) is None:
            line = lines[name] = empty_sum(part)
            sheet.sums.append(line)
        line.exact += part.exact
        line.rounding = part.rounding
        line.state = part.state or line.state
        touched[name] = line
    return list(touched.values())


def billable(line: Sum) -> tuple[Decimal, Decimal | None]:
    """A line's quantity and amount: made whole once, priced, then rounded to the cent."""
    work_out = _billable if line.unit == "ms" else _billable_again  # times are seldom the same
    return work_out(line.exact, line.unit, line.rate, line.rounding or _DEFAULT_ROUNDING)


def _billable(
    exact: Decimal, unit: str, rate: str | None, rounding: Rounding
) -> tuple[Decimal, Decimal | None]:
    units, per = exact.as_integer_ratio()
    per *= UNITS_PER_BILLED[unit]
    if rounding.quantity == "none":
        quantity = rounded_ratio(units, per, _UNROUNDED_PLACES, "half-up")
    else:
        quantity = rounded_ratio(units, per, 0, rounding.quantity)
        units, per = int(quantity), 1
    if rate is None:
        return quantity, None
    dollars, per_rate = _ratio(rate)
    return quantity, rounded_ratio(units * dollars, per * per_rate, CENTS, rounding.amount)


_billable_again = lru_cache(_MAX_REMEMBERED)(_billable)


@lru_cache(_MAX_REMEMBERED)
def _ratio(rate: str) -> tuple[int, int]:
    return Decimal(rate).as_integer_ratio()


def shown_quantity(quantity: Decimal) -> int | str:
    whole = int(quantity)
    return whole if whole == quantity else shortest(quantity)


def total_line(sheet: Sheet, line: Sum) -> TotalLine:
    quantity, amount = billable(line)
    return TotalLine(
        customer=sheet.customer,
        period=sheet.period,
        office=sheet.office,
        element=line.element,
        jurisdiction=line.jurisdiction,
        rate=line.rate,
        quantity=shown_quantity(quantity),
        amount=None if amount is None else plain(amount),
        exact_quantity=shortest(line.exact),
        unit=line.unit,
        rounding=line.rounding or _DEFAULT_ROUNDING,
        state=line.state,
        other_state=line.other_state,
    )


def sum_of_line(line: TotalLine) -> Sum:
    total = empty_sum(line)
    total.exact, total.state = Decimal(line.exact_quantity), line.state
    return total


def sheet_of_line(line: TotalLine) -> Sheet:
    return Sheet(line.customer, line.period, line.office, [sum_of_line(line)])


class Totals:
    """All sheets, in memory."""

    def __init__(self) -> None:
        self.sheets: dict[tuple[str, str, str | None], Sheet] = {}

    def add(self, parts: Iterable[Sheet]) -> None:
        for part in parts:
            key = (part.customer, part.period, part.office)
            add(self.sheets.setdefault(key, Sheet(*key, [])), part.sums)

    def lines(self) -> list[TotalLine]:
        lines = (total_line(sheet, line) for sheet in self.sheets.values() for line in sheet.sums)
        return sorted(lines, key=lambda line: line.name)
