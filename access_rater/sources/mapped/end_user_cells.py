"""The dates and dollars of line and service events, as a spreadsheet saves them."""

import re
from datetime import date
from decimal import Decimal
from typing import get_args

from msgspec import structs

from access_rater.sources.drafts import Fields
from access_rater.sources.text.spellings import is_written_zero
from rating.config.dates import Ambiguous, DateOrder
from rating.config.days import DayStyle, read_day
from rating.events import LineEvent, Service
from rating.figures import EVENT_AMOUNT, read_figure
from topics.formats.fields import Malformed

_MIDNIGHT = re.compile(r"[T ](0?0:00(:00(\.0+)?)?|12:00(:00)? ?AM)$", re.IGNORECASE)
_DAY = DayStyle(time_of_day=_MIDNIGHT, cut_at=40)


def _fields_of_type(kind: type) -> set[str]:
    fields = (*structs.fields(LineEvent), *structs.fields(Service))
    return {field.name for field in fields if kind in (field.type, *get_args(field.type))}


DATES, _AMOUNTS = _fields_of_type(date), _fields_of_type(Decimal)


def respelled(fields: Fields, order: DateOrder | None) -> Fields:
    """Returns the fields with their dates and amounts as an event has them.

    A cell that cannot be read is left as it stands, to be refused with the event.
    """
    changes = {}
    for name in fields.keys() & _AMOUNTS:
        if figure := read_figure(str(fields[name]), EVENT_AMOUNT):
            changes[name] = figure.text
    for name in fields.keys() & DATES:
        if day := _date(name, str(fields[name]), order):
            changes[name] = day.isoformat()
    return fields | changes


def _date(name: str, text: str, order: DateOrder | None) -> date | None:
    if is_written_zero(text):
        return None
    try:
        day = read_day(text, _DAY, order)
    except Ambiguous as doubt:
        raise Malformed(f"{name} {doubt}") from None
    except ValueError:
        return None
    is_last_century = day.year in range(2050, 2100) and f"{day.year}" not in text
    return day.replace(year=day.year - 100) if is_last_century else day
