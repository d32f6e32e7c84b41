"""Billing months, and spans of days."""

import calendar
import re
from dataclasses import dataclass
from datetime import date

_PERIOD = re.compile(r"[12][0-9]{3}-(0[1-9]|1[0-2])")


@dataclass(frozen=True, slots=True)
class Dates:
    """The days on which something is in effect, both ends included."""

    effective: date = date.min
    until: date = date.max

    def covers(self, day: date) -> bool:
        return self.effective <= day <= self.until

    def overlaps(self, other: "Dates") -> bool:
        return self.effective <= other.until and other.effective <= self.until


def period_of(day: date) -> str:
    return f"{day.year:04d}-{day.month:02d}"


def parse_period(text: str) -> str:
    if not _PERIOD.fullmatch(text):
        raise ValueError(f"{text!r} is not a month such as 2026-11")
    return text


def days_of(period: str) -> Dates:
    year, month = int(period[:4]), int(period[5:])
    return Dates(date(year, month, 1), date(year, month, calendar.monthrange(year, month)[1]))


def add_months(day: date, months: int) -> date:
    """The same day of another month, or that month's last."""
    year, month = divmod(day.year * 12 + day.month - 1 + months, 12)
    return date(year, month + 1, min(day.day, calendar.monthrange(year, month + 1)[1]))
