"""Exact decimal text, and the only place where anything is rounded."""

from decimal import Decimal
from fractions import Fraction
from typing import Literal

from rating.figures import AS_FILED, read_figure

Direction = Literal["up", "half-up", "down"]
CENTS = 2
TRACE_PLACES = 10


def parse_decimal(text: str) -> Decimal:
    """A rate or amount as filed: digits and a point, with no sign or exponent."""
    if (figure := read_figure(text, AS_FILED)) is None:
        raise ValueError(f'{text!r} is not a plain decimal such as "0.0011"')
    return figure.value


def plain(value: Decimal) -> str:
    """Decimal text that never has an exponent or a negative zero."""
    text = str(value or abs(value))
    return f"{value or abs(value):f}" if "E" in text or "e" in text else text


def shortest(value: Decimal) -> str:
    """One spelling for each value: 0.00110 is 0.0011."""
    text = plain(value)
    return text.rstrip("0").rstrip(".") if "." in text else text


def negated(text: str) -> str:
    if text[0] == "-":
        return text[1:]
    return "-" + text if text.strip("0.") else text


def rounded(value: Fraction, places: int, direction: Direction = "half-up") -> Decimal:
    return rounded_ratio(value.numerator, value.denominator, places, direction)


def rounded_ratio(numerator: int, denominator: int, places: int, direction: Direction) -> Decimal:
    """Rounds the size of a value, so that a credit mirrors the charge that it undoes."""
    whole, rest = divmod(abs(numerator) * 10**places, denominator)
    if rest and (direction == "up" or (direction == "half-up" and 2 * rest >= denominator)):
        whole += 1
    if numerator < 0:
        whole = -whole
    return Decimal(f"{whole}E-{places}" if places else whole)


def trace_amount(numerator: int, denominator: int) -> str:
    """A rated record's own amount: a fraction that is not negative, half up at 10 decimals."""
    digits = str((numerator * 20_000_000_000 + denominator) // (2 * denominator))
    return "0." + digits.zfill(10) if len(digits) <= 10 else f"{digits[:-10]}.{digits[-10:]}"
