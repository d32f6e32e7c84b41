"""Each quick way of reading or writing gives what the careful way gives."""

import json
from datetime import date, datetime, timedelta, timezone
from decimal import Decimal
from zoneinfo import ZoneInfo

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rating.activity import Day, Tally
from rating.events import CALL_TIMES
from rating.identity import fingerprint_of, key_of
from rating.inputs import Origin, Readable, Received
from rating.money import plain
from rating.numbers import read_number
from tests.support.company import call
from topics.formats.decoding import read
from topics.formats.results import encode_day
from topics.formats.times import EPOCH, EPOCHS

EDGES = [
    datetime.fromisoformat(start)
    for start in (
        "0001-01-01",
        "1969-12-30T12",
        "1970-01-02",
        "2026-11-01",
        "8999-12-31",
        "9999-12-30",
    )
]


@st.composite
def times(draw):
    at = draw(st.sampled_from(EDGES)) + timedelta(seconds=draw(st.integers(0, 2 * 86_400 - 1)))
    fraction = draw(st.sampled_from(["", ".5", ".123", ".123456", ".9999996", ".000000"]))
    zone = timezone(timedelta(minutes=draw(st.sampled_from([0, -300, -480, 330, 840]))))
    offset = at.replace(tzinfo=zone).isoformat()[19:].replace("+00:00", "Z")
    return f"{at.isoformat()}{fraction}{offset}"


def reading_of(event):
    reading = read(Received("cdr", json.dumps(event).encode(), Origin()))
    if isinstance(reading, Readable):
        return reading.fields, fingerprint_of(reading.fields), key_of(reading), reading.earliest
    return reading.problem


@settings(max_examples=400)
@given(st.dictionaries(st.sampled_from(CALL_TIMES), times(), max_size=2))
def test_times_with_any_offset_read_as_they_do_field_by_field(changes):
    event = call() | changes
    respelled = {name.upper(): value for name, value in event.items()}
    assert reading_of(event) == reading_of(event | {"vendor": 1}) == reading_of(respelled)


@pytest.mark.parametrize("name", CALL_TIMES)
def test_every_time_of_a_call_is_put_in_utc_and_may_be_its_earliest(name):
    fields, _, key, earliest = reading_of(call(**{name: "2026-10-31T18:59:59.9994-05:00"}))
    assert json.loads(fields)[name] == "2026-10-31T23:59:59.999000Z"
    assert (key[:7], earliest.isoformat()) == ("2026-10", "2026-10-31T23:59:59.999000+00:00")


def test_a_zone_whose_offset_changes_is_not_taken_for_a_fixed_one():
    summer = datetime(2026, 7, 1, 12, tzinfo=ZoneInfo("America/New_York"))
    assert (EPOCH + (summer - EPOCHS[summer.tzinfo])).hour == 16


@settings(max_examples=400)
@given(st.from_regex(r"(\+?1 ?)?\(?[0-9٣]{3}\)?[ -]?[0-9]{3}[ -][0-9]{3,5}", fullmatch=True))
def test_usual_punctuation_reads_as_rare_punctuation_does(number):
    assert read_number(number) == read_number(number.replace("-", "/").replace(" ", "/"))


@given(st.integers(-(10**12), 10**12) | st.just("-0"), st.integers(-10, 2))
def test_a_days_amount_is_always_written_plainly(digits, exponent):
    amount = Decimal(f"{digits}E{exponent}")
    day = Day("E", date(2026, 11, 1), '"tallies"', {"query": Tally(1, 0, amount)})
    assert json.loads(encode_day(day))["tallies"]["query"]["amount"] == plain(amount)
