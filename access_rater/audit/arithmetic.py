"""The rounding rule (Fusion 5.1), worked a second way."""

import math
from decimal import Decimal
from fractions import Fraction

from access_rater.audit.records import Direction, Rounding
from rating.totals import UNITS_PER_BILLED

_HALF = Fraction(1, 2)


def figures(
    exact: Decimal, unit: str, rate: Decimal | None, rounding: Rounding
) -> tuple[Decimal, Decimal]:
    """A line's quantity and amount. The amount of a line with no rate is 0."""
    billed = Fraction(exact) / UNITS_PER_BILLED[unit]
    if rounding.quantity == "none":
        return _round(billed, 6, "half-up"), price(billed, rate, rounding)
    quantity = _round(billed, 0, rounding.quantity)
    return quantity, price(Fraction(quantity), rate, rounding)


def price(quantity: Fraction, rate: Decimal | None, rounding: Rounding) -> Decimal:
    return _round(quantity * Fraction(rate or 0), 2, rounding.amount)


def _round(value: Fraction, places: int, direction: Direction) -> Decimal:
    size = abs(value) * 10**places
    if direction == "up":
        steps = math.ceil(size)
    else:
        steps = math.floor(size + _HALF if direction == "half-up" else size)
    return Decimal(steps if value >= 0 else -steps).scaleb(-places)
