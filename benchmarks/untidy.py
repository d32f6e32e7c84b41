"""Traffic as switches really send it, and a large company to send it for."""

import json
import random
from collections import deque
from collections.abc import Iterable, Iterator
from datetime import datetime, timedelta, timezone
from functools import lru_cache
from itertools import islice

from access_rater.cli.traffic import Traffic, month_of_times
from rating.config import Config
from rating.events import CALL_TIMES

_MONTH_EVENTS = 10_000_000
_ZONES = [timezone(timedelta(hours=hours)) for hours in (-4, -5, -8)]
# The chance of each thing.
_LOCAL_TIME = 0.5
_OTHER_DAY = 0.05
_PUNCTUATED = 0.5  # of a bare number
_SHORT_CIC = 0.25
_BOTH_ENDS = 0.5
_REPEATS = 0.015
_CONFLICTS = 0.008
_FAULTS = 0.02
_OTHER_END = {
    "release_sent_at": "release_received_at",
    "release_received_at": "release_sent_at",
    "end_user_disconnect_at": "carrier_disconnect_at",
    "carrier_disconnect_at": "end_user_disconnect_at",
}
_PLACES = (
    'state = "GA"\narea = "att-bellsouth"\ntandem_owner = "third-party"',
    'state = "CO"\narea = "centurylink-qwest"\nzone = 1\ntandem_owner = "third-party"',
    'state = "NY"\narea = "verizon-north"\ntandem_owner = "company"',
)
_CUSTOMER = """
[customers.CARRIER{0}]
name = "Carrier {0}"
cics = ["01{0:02}"]
factors = [{{ effective = 2025-01-01, originating_piu = 78, terminating_piu = 64, pvu = {0} }}]
"""


def enlarged(starter: str) -> str:
    """The starter company's file, grown to 100 offices and 30 customers."""
    offices = (
        f'\n[offices.OFFICE{n}]\nprovided_via = "commercial-agreement"\n{_PLACES[n % 3]}\n'
        for n in range(97)
    )
    return starter + "".join(offices) + "".join(_CUSTOMER.format(n) for n in range(27))


def untidy_traffic(config: Config, period: str, count: int) -> Iterator[bytes]:
    """The start of a month of 10 million events, with some of its other days among them."""
    luck = random.Random(1)
    times = (
        at + timedelta(days=luck.randrange(21)) if luck.random() < _OTHER_DAY else at
        for at in month_of_times(config, period, max(count, _MONTH_EVENTS))
    )
    tidy = Traffic(config, 1, "untidy").events(times)
    return islice(_roughened(tidy, luck), count)


def _roughened(lines: Iterable[bytes], luck: random.Random) -> Iterator[bytes]:
    @lru_cache(1000)  # so that a repeat stays one
    def roughen(line: bytes) -> bytes:
        event = json.loads(line)
        _vary(event, luck)
        if luck.random() < _FAULTS:
            _spoil(event, luck)
        return json.dumps(event).encode()

    recent: deque[bytes] = deque(maxlen=500)
    for line in map(roughen, lines):
        recent.append(line)
        yield line
        if luck.random() < _REPEATS:
            yield luck.choice(recent)
        if luck.random() < _CONFLICTS:
            yield _misdialled(json.loads(luck.choice(recent)))


def _vary(event: dict, luck: random.Random) -> None:
    for end in event.keys() & _OTHER_END:
        if luck.random() < _BOTH_ENDS:
            later = datetime.fromisoformat(event[end]) + timedelta(seconds=luck.randrange(1, 5))
            event[_OTHER_END[end]] = later.isoformat()
    for name, value in event.items():
        if name == "at" or name in CALL_TIMES:
            at = datetime.fromisoformat(value)
            if luck.random() < _LOCAL_TIME:
                at = at.astimezone(luck.choice(_ZONES))
            event[name] = at.isoformat(timespec="milliseconds").replace("+00:00", "Z")
        elif name.endswith("_number") and len(value) == 10 and luck.random() < _PUNCTUATED:
            event[name] = f"({value[:3]}) {value[3:6]}-{value[6:]}"
        elif name == "cic" and luck.random() < _SHORT_CIC:
            event[name] = value.lstrip("0")


def _misdialled(event: dict) -> bytes:
    """A conflicting copy that costs the same, since either of the two may arrive first."""
    number = event["called_number"]
    event["called_number"] = f"{number[:-1]}{(int(number[-1]) + 1) % 10}"
    return json.dumps(event).encode()


def _spoil(event: dict, luck: random.Random) -> None:
    """A call loses its start or its end, and a query its customer."""
    if event["type"] != "cdr":
        event["cic"] = "9999"
        return
    for name in luck.choice((("iam_at", "exit_at", "seizure_at", "wink_at"), _OTHER_END)):
        event.pop(name, None)
