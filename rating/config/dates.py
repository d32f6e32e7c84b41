"""Dates as people and spreadsheets write them."""

import re
from collections.abc import Iterable
from datetime import date, timedelta
from functools import lru_cache
from typing import Literal

DateOrder = Literal["month-first", "day-first"]

SPREADSHEET_DAY_ZERO = date(1899, 12, 30)
_MONTHS = (
    "january february march april may june july august september october november december".split()
)
_YEAR_FIRST = re.compile(r"([0-9]{4})([-/.]?)([0-9]{1,2})\2([0-9]{1,2})")
_YEAR_LAST = re.compile(r"([0-9]{1,2})([-/.])([0-9]{1,2})\2([0-9]{4}|[0-9]{2})(?![0-9])")
_NAMED_MONTH = re.compile(
    r"""(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*[,.]?\ )?
        (?: (?P<day>[0-9]{1,2})(?:st|nd|rd|th|\.)?[-\ /]?(?P<month>[a-z]{3,9})\.?
          | (?P<month2>[a-z]{3,9})\.?[-\ /](?P<day2>[0-9]{1,2})(?:st|nd|rd|th)? )
        (?:,\ ?|[-\ /]|(?<=[a-z]))(?P<year>[0-9]{4}|[0-9]{2})""",
    re.VERBOSE,
)


class Ambiguous(ValueError):
    """A value with two readings. The message names the setting that picks one."""


@lru_cache(maxsize=1024)
def read_date(text: str, order: DateOrder | None) -> date:
    """Raises ValueError, with words that follow the value."""
    if re.fullmatch(r"[3-6][0-9]{4}", text):
        return SPREADSHEET_DAY_ZERO + timedelta(days=int(text))
    year, month, day = _parts(text.lower(), order)
    try:
        return date(year + 2000 if year < 100 else year, month, day)
    except ValueError:
        raise ValueError("is no real date" + (f" when read {order}" if order else "")) from None


def order_shown_by(texts: Iterable[str]) -> DateOrder | None:
    """The order of a file's dates, where some can be read one way only and they all agree."""
    dates = filter(None, map(_YEAR_LAST.match, texts))
    orders = {_only_order(int(found[1]), int(found[3])) for found in dates} - {None}
    return orders.pop() if len(orders) == 1 else None


def _only_order(first: int, second: int) -> DateOrder | None:
    if first > 12 >= second:
        return "day-first"
    return "month-first" if second > 12 >= first else None


def _parts(text: str, order: DateOrder | None) -> tuple[int, int, int]:
    if (found := _YEAR_FIRST.fullmatch(text)) and len(text) >= len("20261101"):
        return int(found[1]), int(found[3]), int(found[4])
    if found := _YEAR_LAST.fullmatch(text):
        first, second, year = int(found[1]), int(found[3]), int(found[4])
        order = order or _only_order(first, second)
        if order is None and first != second and max(first, second) <= 12:
            raise Ambiguous('has two readings: set date_order to "month-first" or "day-first"')
        return (year, second, first) if order == "day-first" else (year, first, second)
    if found := _NAMED_MONTH.fullmatch(text):
        for month, name in enumerate(_MONTHS, 1):
            if name.startswith(found["month"] or found["month2"]):
                return int(found["year"]), month, int(found["day"] or found["day2"])
    raise ValueError("is not a date such as 2026-11-01")
