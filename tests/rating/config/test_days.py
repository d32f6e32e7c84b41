import re
from datetime import date

import pytest

from rating.config.dates import Ambiguous
from rating.config.days import DayStyle, read_day


@pytest.mark.parametrize(
    ("text", "style"),
    [
        ("2026-11-01 noon", DayStyle(time_of_day=re.compile(" noon$"))),
        (" 1  Nov\t2026", DayStyle(loose_spaces=True)),
        (" 2026-11-01 ", DayStyle(trimmed=True)),
        ("2026-11-01 or so", DayStyle(cut_at=10)),
    ],
)
def test_what_stands_around_a_date_is_dropped_only_if_the_style_says_so(text, style):
    assert read_day(text, style) == date(2026, 11, 1)
    with pytest.raises(ValueError, match=re.escape(f"{text!r} is not a date such as 2026-11-01")):
        read_day(text, DayStyle())


def test_a_date_with_two_readings_is_refused_with_the_callers_advice():
    with pytest.raises(Ambiguous, match="'1/2/2026' has two readings: set date_order"):
        read_day("1/2/2026", DayStyle())
    with pytest.raises(Ambiguous, match=r"has two readings\. Write the year first$"):
        read_day("1/2/2026", DayStyle(if_ambiguous="Write the year first"))
    assert read_day("1/2/2026", DayStyle(), "day-first") == date(2026, 2, 1)


def test_a_day_outside_the_styles_years_is_refused():
    with pytest.raises(ValueError, match="'1970-12-31' is not in the years 1971 to 7999"):
        read_day("1970-12-31", DayStyle(years=range(1971, 8000)))
