"""Reads a cell or an option as a day, whatever stands around its date."""

import re
from dataclasses import dataclass
from datetime import MAXYEAR, MINYEAR, date

from rating.config.dates import Ambiguous, DateOrder, read_date

_SHOWN_LENGTH = 40


@dataclass(frozen=True, slots=True)
class DayStyle:
    """What one kind of file or option allows around a date. With no settings, it allows nothing."""

    time_of_day: re.Pattern[str] | None = None  # matches a time that is dropped
    loose_spaces: bool = False  # any white space counts as one space, and as none at the ends
    trimmed: bool = False  # white space at the ends is dropped
    cut_at: int | None = None  # only this many characters are read
    years: range = range(MINYEAR, MAXYEAR + 1)
    if_ambiguous: str = ""  # what to tell the user, where no date_order setting applies


def read_day(text: str, style: DayStyle, order: DateOrder | None = None) -> date:
    """Returns the day. Raises ValueError, or its subclass Ambiguous, quoting the text."""
    shown = repr(text[:_SHOWN_LENGTH])
    try:
        day = read_date(_date_in(text, style), order)
    except Ambiguous as doubt:
        advice = f"has two readings. {style.if_ambiguous}" if style.if_ambiguous else doubt
        raise Ambiguous(f"{text!r} {advice}") from None
    except ValueError as error:
        raise ValueError(f"{shown} {error}") from None
    if day.year not in style.years:
        raise ValueError(f"{shown} is not in the years {style.years[0]} to {style.years[-1]}")
    return day


def _date_in(text: str, style: DayStyle) -> str:
    text = text[: style.cut_at]
    if style.trimmed:
        text = text.strip()
    if style.loose_spaces:
        text = " ".join(text.split())
    return style.time_of_day.sub("", text) if style.time_of_day else text
