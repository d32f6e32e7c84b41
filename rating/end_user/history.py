"""The line and service events that stand accepted: all that a month's charges are made from."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from datetime import timedelta

import msgspec
from msgspec import Struct
from xxhash import xxh3_64_intdigest

from rating.calendar import period_of
from rating.end_user.days import Month
from rating.events import LineEvent, Service
from rating.outcomes import Rated, Share

TYPES = ("line", "service")
_WESTERNMOST_ZONE = timedelta(hours=12)
_FEW_VALUES = ("tariff", "state", "territory", "installed", "pic")
_decode_event = msgspec.json.Decoder(LineEvent | Service).decode
_encode = msgspec.msgpack.Encoder().encode


class Fact(Struct, array_like=True, gc=False):
    """An accepted event, and what it was charged at once."""

    event: LineEvent | Service
    customer: str
    shares: list[Share]


def read_event(record: Rated) -> LineEvent | Service:
    event: LineEvent | Service = _decode_event(record.event)
    return event


def fact_of(record: Rated) -> Fact | None:
    """What stands under a line or service record's key once it is published."""
    if record.entry == "reversal":
        return None
    return Fact(read_event(record), record.customer, record.shares)


class History:
    """It is the same whatever the order of its facts."""

    def __init__(self, facts: Iterable[Fact] = ()) -> None:
        self.lines: defaultdict[str, list[LineEvent]] = defaultdict(list)  # by account
        self.services: list[Fact] = []
        self._digests: Counter[str] = Counter()
        self._values: dict[object, object] = {}
        for fact in facts:
            self.add(fact)

    def __bool__(self) -> bool:
        return bool(self._digests)

    def add(self, fact: Fact) -> None:
        event = fact.event
        self._digests[period_of(event.at - _WESTERNMOST_ZONE)] += xxh3_64_intdigest(_encode(fact))
        if isinstance(event, Service):
            self.services.append(fact)
            return
        for name in _FEW_VALUES:  # A million lines need only one copy of each.
            if (value := getattr(event, name)) is not None:
                setattr(event, name, self._values.setdefault(value, value))
        self.lines[event.account].append(event)

    @property
    def first_period(self) -> str | None:
        return min(self._digests, default=None)

    def has_services(self, month: Month) -> bool:
        return any(month.start <= fact.event.at < month.end for fact in self.services)

    def digest(self, period: str) -> int:
        """Changes with any fact that could, in any time zone, bear on the month."""
        return sum(digest for month, digest in self._digests.items() if month <= period) % 2**64
