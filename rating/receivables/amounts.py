"""Dollars and cents as people, banks and spreadsheets write them."""

from decimal import Decimal

from rating.figures import LEDGER_AMOUNT, read_figure
from rating.receivables.entries import ZERO

MAX_AMOUNT = Decimal("999999999.99")


def read_amount(text: str) -> Decimal:
    """`$1,234.50`, `1.234,50` and `(12.00)` are all read. Raises ValueError, naming the text."""
    shown = repr(text[: LEDGER_AMOUNT.max_length])
    if (figure := read_figure(text, LEDGER_AMOUNT)) is None:
        raise ValueError(f"{shown} is not an amount such as 400.00")
    dollars, cents = figure.whole, figure.decimals
    if cents[2:].strip("0"):
        raise ValueError(f"{shown} has a fraction of a cent. Write dollars and cents, as in 400.00")
    if len(cents) == 3 and 0 < len(dollars.lstrip("0")) <= 3:  # 1.500 may be fifteen hundred.
        raise ValueError(f"{shown} has two readings. Write it with two decimals, as in 400.00")
    amount = Decimal(f"{dollars or 0}.{cents[:2]:0<2}")
    if amount > MAX_AMOUNT:
        raise ValueError(f"{shown} is over the limit of {MAX_AMOUNT:,}")
    return ZERO - amount if figure.is_negative else amount
