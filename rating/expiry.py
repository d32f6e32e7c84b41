"""When a month's identities may be forgotten."""

from collections.abc import Mapping
from datetime import date

from rating.calendar import add_months


def last_expired_month(closes: Mapping[str, date], remember_months: int, today: date) -> str:
    """Counted from the day of the close that first covered the month. "" if none has expired."""
    expired = (month for month, day in closes.items() if add_months(day, remember_months) <= today)
    return max(expired, default="")
