"""The one grammar for a written sum of money, and the styles in which each kind of file has it."""

import re
from dataclasses import dataclass
from decimal import Decimal
from enum import Enum, auto
from typing import NamedTuple

# The notations for a figure's digits. Each finds `whole` and `decimals`.
# 1234.5, or .5
POINT = re.compile(r"(?=.)(?P<whole>[0-9]*)(?:\.(?P<decimals>[0-9]+))?")
# 1,234.5. The point shows that the commas set off thousands.
THOUSANDS = re.compile(r"(?P<whole>[1-9][0-9]{0,2}(?:,[0-9]{3})+)\.(?P<decimals>[0-9]+)")
# The same, or 01,234.5
PADDED_THOUSANDS = re.compile(r"(?P<whole>[0-9]{1,3}(?:,[0-9]{3})+)\.(?P<decimals>[0-9]+)")
# 1,234, with or without decimals
ANY_THOUSANDS = re.compile(r"(?P<whole>[0-9]+(?:,[0-9]{3})*)(?:\.(?P<decimals>[0-9]+))?")
# 0,001 or 1,5, but not 1,234, which has two readings
DECIMAL_COMMA = re.compile(r"(?P<whole>0?|[0-9]+(?!,[0-9]{3}\Z)),(?P<decimals>[0-9]+)")
# 1.1e-03
EXPONENT = re.compile(r"(?P<whole>[0-9])(?:[.,](?P<decimals>[0-9]{1,12}))?e(?P<power>-[0-9]{1,2})")
# 1,234.5, 1 234.5 or 1'234.5, with or without decimals
GROUPED_POINT = re.compile(
    r"(?=\.?[0-9])(?P<whole>[0-9]*|[1-9][0-9]{0,2}(?:[, '\u2019][0-9]{3})+)"
    r"(?:\.(?P<decimals>[0-9]*))?"
)
# 1.234,50, 1 234,50 or 1234,5
GROUPED_COMMA = re.compile(
    r"(?P<whole>[0-9]+|[1-9][0-9]{0,2}(?:[. '\u2019][0-9]{3})+),(?P<decimals>[0-9]{1,2})"
)

_BRACKETS_OR_LAST_MINUS = re.compile(r"^(\$?) ?\((.*)\)$|^(\$?)([^-]*)-$")
_CURRENCY = re.compile(r"^(?:(?P<sign>[-+]) ?)?(?:us ?\$|\$|usd) ?| ?(?:\$|usd)$")
_CENTS = re.compile(r" ?(?:¢|cents?)$")


class Negatives(Enum):
    NEVER = auto()
    MINUS = auto()  # -12.00
    ACCOUNTING = auto()  # also (12.00), 12.00- and a typeset minus; and a plus is allowed


@dataclass(frozen=True, slots=True)
class MoneyStyle:
    """The spellings that one kind of file may have."""

    notations: tuple[re.Pattern[str], ...]
    after_dollar_sign: tuple[re.Pattern[str], ...] = ()  # notations that only a leading $ allows
    negatives: Negatives = Negatives.NEVER
    currency: bool = False  # $, US$ or USD may stand before the figure, and $ or USD after it
    cents_sign: bool = False  # 0.11¢ and 0.11 cents are 0.0011
    loose_spaces: bool = False  # any white space counts as one space, and as none at the ends
    max_length: int | None = None  # of the text as it is written
    max_whole_digits: int | None = None
    max_decimals: int | None = None


# In a tariff file or a company file.
AS_FILED = MoneyStyle((POINT,), max_whole_digits=9, max_decimals=12)
# In a rate sheet.
SHEET_RATE = MoneyStyle(
    (POINT, THOUSANDS, DECIMAL_COMMA, EXPONENT),
    currency=True,
    cents_sign=True,
    max_whole_digits=9,
    max_decimals=12,
)
# In a rate sheet, before a percent sign.
SHEET_PERCENT = MoneyStyle(SHEET_RATE.notations, max_whole_digits=9, max_decimals=12)
# In a bank's file, or typed for an entry in the accounts.
LEDGER_AMOUNT = MoneyStyle(
    (GROUPED_POINT, GROUPED_COMMA),
    negatives=Negatives.ACCOUNTING,
    currency=True,
    loose_spaces=True,
    max_length=40,
)
# What a spreadsheet makes of an amount in a line or service event. A plain one needs no reading.
EVENT_AMOUNT = MoneyStyle(
    (PADDED_THOUSANDS,), after_dollar_sign=(ANY_THOUSANDS,), negatives=Negatives.MINUS
)


class Figure(NamedTuple):
    """A sum in dollars, with its digits as they were written."""

    is_negative: bool
    whole: str
    decimals: str

    @property
    def text(self) -> str:
        """The sum with no marks but a minus and a point."""
        sign = "-" if self.is_negative else ""
        return sign + (f"{self.whole}.{self.decimals}" if self.decimals else self.whole)

    @property
    def value(self) -> Decimal:
        return Decimal(self.text)


def read_figure(text: str, style: MoneyStyle) -> Figure | None:
    """Returns the sum that the text gives, or None if it is no sum in this style."""
    if _is_over(text, style.max_length):
        return None
    if style.loose_spaces:
        text = " ".join(text.casefold().split())
    if style.negatives is Negatives.ACCOUNTING:
        text = _BRACKETS_OR_LAST_MINUS.sub(r"-\1\2\3\4", text.replace("\u2212", "-")).strip()
    text, is_cents = _without_unit(text, style)
    digits, is_negative = _without_sign(text, style.negatives)
    figure = _read_digits(digits, is_negative, style)
    if figure and is_cents:
        figure = _within_limits(_shifted(figure, -2), style)
    return figure


def _without_unit(text: str, style: MoneyStyle) -> tuple[str, bool]:
    """Returns the text less its mark of dollars or of cents, and whether it was of cents."""
    if style.cents_sign and _CENTS.search(text.lower()):
        return _CENTS.sub("", text.lower()), True
    if style.currency:
        return _CURRENCY.sub(r"\g<sign>", text.lower(), count=1), False
    return text, False


def _without_sign(text: str, negatives: Negatives) -> tuple[str, bool]:
    """Returns the text less a sign that is allowed, and whether that was a minus."""
    if text.startswith("-") and negatives is not Negatives.NEVER:
        return text[1:], True
    if text.startswith("+") and negatives is Negatives.ACCOUNTING:
        return text[1:], False
    return text, False


def _read_digits(digits: str, is_negative: bool, style: MoneyStyle) -> Figure | None:
    notations = style.notations
    if digits.startswith("$"):
        digits, notations = digits[1:], style.after_dollar_sign
    for notation in notations:
        if found := notation.fullmatch(digits):
            figure = Figure(
                is_negative, re.sub("[^0-9]", "", found["whole"]), found["decimals"] or ""
            )
            if power := found.groupdict().get("power"):
                figure = _shifted(figure, int(power))
            return _within_limits(figure, style)
    return None


def _shifted(figure: Figure, power: int) -> Figure:
    """Returns the figure times a power of ten."""
    whole, _, decimals = f"{abs(figure.value).scaleb(power):f}".partition(".")
    return Figure(figure.is_negative, whole, decimals)


def _within_limits(figure: Figure, style: MoneyStyle) -> Figure | None:
    if _is_over(figure.whole, style.max_whole_digits):
        return None
    return None if _is_over(figure.decimals, style.max_decimals) else figure


def _is_over(text: str, limit: int | None) -> bool:
    return limit is not None and len(text) > limit
