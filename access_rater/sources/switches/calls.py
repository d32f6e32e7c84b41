"""Calls from switches that log set-up, answer and hang-up in place of SS7 signals."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import datetime, timedelta
from typing import NamedTuple

from access_rater.sources.drafts import Fields
from access_rater.sources.opening import Opened
from access_rater.sources.text.cells import head_rows, in_ms, seconds
from access_rater.sources.text.times import Clock
from rating.config.headers import find_header, top_rows
from rating.inputs import Received
from rating.numbers import is_toll_free, read_number
from topics.formats.fields import Malformed

_ROUNDING = timedelta(seconds=2)
_MAX_TITLE_CELLS = 2  # a title and its date
_WHOLE = re.compile(r"[2-9][0-9]{9}|\+[0-9]+")


class Stamps(NamedTuple):
    """A row's times, in local time, and its own durations, in seconds."""

    start: str
    answer: str
    end: str
    duration: str
    billsec: str


def call_fields(set_up: datetime, answer: datetime | None, hang_up: datetime | None) -> Fields:
    """Returns a call's fields, with its set-up as the IAM and its hang-up as the release."""
    return {
        "type": "cdr",
        "signaling": "ss7",
        "iam_at": set_up,
        "answer_at": answer,
        "release_received_at": hang_up,
    }


def dialled_and_routed(dialled: str, translated: str, routed: str = "") -> Fields:
    """Returns the called and routing numbers.

    The called one is the toll-free form if there is one, and otherwise the first that is whole.
    """
    forms = {read_number(text) or "": text for text in (dialled, translated, routed)}
    whole = [text for number, text in forms.items() if _WHOLE.fullmatch(number)]
    toll_free = [text for number, text in forms.items() if is_toll_free(number)]
    called = next(iter(toll_free or whole), dialled or translated or routed)
    # Only a toll-free call goes by `routed`, since a route may add digits of its own.
    results = whole if toll_free else [text for text in whole if text == translated]
    result = next((text for text in results if text not in (called, *toll_free)), None)
    return {"called_number": called, "routing_number": result}


def own_length_ms(call: Fields, whole: timedelta | None, talk: timedelta) -> int | None:
    """Returns the record's own length, to check its times against, or None if it has none.

    Talk time is returned only if it is longer than the times allow.
    """
    set_up, answer, hang_up = call["iam_at"], call["answer_at"], call["release_received_at"]
    if hang_up is None:
        return None
    if talk > hang_up - set_up + _ROUNDING and talk > (whole or timedelta()):
        return in_ms(talk)
    if whole is None or (answer and whole == talk and abs(hang_up - answer - talk) <= _ROUNDING):
        return None
    return in_ms(whole)


def stamped_call(stamps: Stamps, clock: Clock, others: Fields) -> tuple[Fields, Fields | None]:
    """Returns the call, and the call as the first release read it if that may differ."""
    whole, talk = seconds("duration", stamps.duration), seconds("billsec", stamps.billsec or "0")
    call = _timed(stamps, clock, whole, talk)
    others = others | {"elapsed_ms": own_length_ms(call, whole, talk)}
    is_off = abs(call["release_received_at"] - call["iam_at"] - whole) >= _ROUNDING
    if is_off or (stamps.answer and call["answer_at"] is None):
        with suppress(Malformed):
            return call | others, _timed(stamps, clock.former(), whole, talk) | others
    return call | others, None


def _timed(stamps: Stamps, clock: Clock, whole: timedelta, talk: timedelta) -> Fields:
    start, end = clock.read("start", stamps.start), clock.read("end", stamps.end)
    set_up, hang_up = clock.span(start, end, whole)
    answer = None
    if stamp := clock.maybe("answer", stamps.answer):
        answer = clock.place(stamp, set_up) if stamp.has_seconds else max(set_up, hang_up - talk)
    return call_fields(set_up, answer, hang_up)


def is_added_header(cells: Sequence[str]) -> bool:
    return any(cell.lower() == "billsec" for cell in cells) and not any(map(str.isdigit, cells))


def under_added_header(file: Opened, delimiter: str) -> Iterator[Received]:
    """Yields the lines of a format that has no header, less any header and title added to it."""
    rows = []
    for line, cells in top_rows(head_rows(file, delimiter)):
        rows.append((line, cells))
        if sum(map(bool, cells)) > _MAX_TITLE_CELLS:  # This is the header, or the first call.
            break
    header = find_header(reversed(rows), is_added_header)
    above = header.line if header else 0
    return (record for record in file.lines() if (record.origin.line or 0) > above)
