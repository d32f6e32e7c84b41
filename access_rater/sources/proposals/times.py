"""Finds the columns that hold times, and how they are written."""

import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import cached_property
from zoneinfo import ZoneInfo

from access_rater.sources.proposals.proposal import CHECK, Proposal
from access_rater.sources.proposals.table import Column, Table
from access_rater.sources.text.spellings import USUAL_PATTERNS, Stamp, is_written_zero
from access_rater.sources.text.times import Clock
from rating.config.dates import Ambiguous, order_shown_by
from rating.config.days import DayStyle, read_day
from topics.formats.fields import Malformed

_PATTERNS = (
    *USUAL_PATTERNS,
    *(f"{day}{gap}%H%M%S" for day in ("%m%d%Y", "%y%m%d", "%m%d%y") for gap in (" ", "")),
    "%m%d%Y %H:%M:%S",
    "%y%m%d %H:%M:%S",
    "%m%d%y %H:%M:%S",
    "%Y-%m-%d %H%M%S",
    "%m/%d/%Y %H%M%S",
    "%m/%d/%y %H%M%S",
    "%Y-%m-%d-%H.%M.%S",
    "%Y-%m-%d-%H.%M.%S.%f",
    "%Y-%m-%d-%H:%M:%S",
    "%Y-%m-%d-%H-%M-%S",
    "%Y-%m-%d %H.%M.%S",
    "%d-%b-%y %I.%M.%S %p",
    "%d-%b-%y %I.%M.%S.%f %p",
    "%H:%M:%S %m/%d/%Y",
    "%H:%M:%S %Y-%m-%d",
    "%b %d %H:%M:%S %Y",
    "%d%b%Y:%H:%M:%S",
)
_DAY = DayStyle(time_of_day=re.compile(r" 00:00:00\Z"), cut_at=40)
_CLOCK = re.compile(r"[0-9]{1,2}:[0-9]{2}(:[0-9]{2}([.,][0-9]+)?)?( ?[AP]M)?|[0-9]{6}", re.I)
_LENGTH_TITLE = re.compile(r"dur|length|elapsed|sec|talk|bill|conv|hold|usage")
_TIME_TITLE = re.compile(
    r"time|date|start|begin|setup|end|when|stamp|epoch|answer|connect|release|_at$"
)
END_TITLE = r"(?<![a-z])end|stop|rel(ease)?(?![a-z])|disc|hang|clear|finish"
_YEARS = range(2000, datetime.now(UTC).year + 3)  # so that no other number is taken for a time
_SAMPLE = 30


@dataclass(frozen=True, eq=False)
class Time:
    """A column, or a date's and a time of day's."""

    columns: tuple[Column, ...]
    pattern: str | None = None

    def __str__(self) -> str:
        return " and ".join(map(str, self.columns))

    @property
    def name(self) -> str:
        return " ".join(column.name for column in self.columns)

    @cached_property
    def texts(self) -> list[str]:
        rows = zip(*(column.cells for column in self.columns), strict=True)
        return [" ".join(cells).strip() for cells in rows]

    @cached_property
    def stamps(self) -> list[Stamp | None]:
        return self.first(len(self.texts))

    def first(self, count: int) -> list[Stamp | None]:
        clock = Clock(ZoneInfo("UTC"), order_shown_by(self.texts) or "month-first", self.pattern)
        return [_stamp(clock, text) for text in self.texts[:count]]

    def seconds_to(self, later: "Time") -> list[float | None]:
        return [
            (b.at.replace(tzinfo=None) - a.at.replace(tzinfo=None)).total_seconds()
            if a and b
            else None
            for a, b in zip(self.stamps, later.stamps, strict=True)
        ]


def take_times(table: Table) -> list[Time]:
    """In the file's order. All are written alike, since a source has one `time_format`."""
    found: list[Time] = []
    clocks = [column for column in table.columns if _is_clock(column)]
    for column in table.columns:
        free = (clock for clock in clocks if clock is not column and clock in table.free)
        after = sorted(free, key=lambda c: (c.position < column.position, c.position))
        tries = [(column,), *((column, clock) for clock in after[:1])]
        if column in table.free and (time := next(filter(None, map(_as_time, tries)), None)):
            if found and time.pattern != found[0].pattern:
                continue
            found.append(time)
            for each in time.columns:
                table.take(each)
    if len(found) == 1 and len(found[0].columns) == 2:  # One date may serve the end as well.
        ends = (clock for clock in table.titled(END_TITLE) if clock in clocks)
        if end := table.take(*ends):
            found.append(Time((found[0].columns[0], end), found[0].pattern))
    return found


def take_day(table: Table) -> list[Time]:
    """For usage that has a date and no time of day."""
    days = (Time((column,)) for column in table.titled("date|day") if column.mostly(is_date))
    day = next((day for day in days if any(day.stamps)), None)
    return [day] if day and table.take(*day.columns) else []


def describe_times(times: list[Time], zone: ZoneInfo, proposal: Proposal) -> None:
    first = times[0]
    text, stamp = next(pair for pair in zip(first.texts, first.stamps, strict=True) if pair[1])
    assert stamp is not None
    reading = f"{text!r} is read as {stamp.at:%B} {stamp.at.day}, {stamp.at:%Y, %H:%M:%S}"
    texts = [text for time in times for text in time.texts]
    if len(first.columns) == 1 and first.columns[0].mostly(is_date):
        proposal.remarks.append(f"{CHECK}: {first} has no time of day, so each row is at midnight.")
    if first.pattern:
        proposal.settings.set("time_format", first.pattern, f"{reading}.")
    else:
        describe_dates(texts, proposal)
    if stamp.at.tzinfo is None:
        in_utc = re.search("utc|gmt|zulu", first.name)
        doubt = "the times name no zone. If the switch writes another, such as UTC, say so here."
        proposal.settings.set("timezone", "UTC" if in_utc else zone.key, "" if in_utc else doubt)


def describe_dates(texts: list[str], proposal: Proposal) -> None:
    days = [re.split("[ T_]", text)[0] for text in texts]
    if order := order_shown_by(texts):
        proposal.settings.set("date_order", order)
    elif doubtful := next((day for day in days if re.match(r"\d\d?[-/.]\d\d?[-/.]", day)), None):
        doubt = f'no date shows its order. If {doubtful} has its day first, write "day-first".'
        proposal.settings.set("date_order", "month-first", doubt)


def is_date(text: str) -> bool:
    try:
        read_day(text, _DAY)
    except ValueError as error:
        return isinstance(error, Ambiguous)
    return not text.isdecimal() or len(text) == len("20261101")


def _is_clock(column: Column) -> bool:
    return column.mostly(_CLOCK.fullmatch) and not _LENGTH_TITLE.search(column.name)


def _as_time(columns: tuple[Column, ...]) -> Time | None:
    first = columns[0]
    is_number = first.mostly(lambda cell: cell.replace(".", "").isdecimal())
    if not first.mostly(lambda cell: len(cell) >= 6 or is_written_zero(cell)) or (
        is_number
        and first.title
        and len(first.filled[0]) < 14
        and not _TIME_TITLE.search(first.name)
    ):
        return None
    if len(columns) == 1 and first.mostly(is_date):
        return None
    texts = [text for text in Time(columns).texts if text and not is_written_zero(text)][:3]
    for pattern in (None, *_PATTERNS):
        clock = Clock(ZoneInfo("UTC"), None, pattern)
        if pattern and not any(_stamp(clock, text) for text in texts):
            continue
        time = Time(columns, pattern)
        given = zip(time.texts, time.first(_SAMPLE), strict=False)
        stamps = [stamp for text, stamp in given if text and not is_written_zero(text)]
        is_whole = pattern is None or not is_number or len(first.filled[0]) in _lengths(pattern)
        if stamps and is_whole and sum(map(bool, stamps)) >= len(stamps) * 0.8:
            return time
    return None


def _lengths(pattern: str) -> tuple[int, ...]:
    """`strptime` would find a time in almost any digits, since it lets leading zeros go."""
    return (len(f"{datetime(2026, 11, 20, 10, tzinfo=UTC):{pattern}}".split()[0]),)


def _stamp(clock: Clock, text: str) -> Stamp | None:
    with suppress(Malformed):
        if (stamp := clock.maybe("", text)) and stamp.at.year in _YEARS:
            return stamp
    return None
