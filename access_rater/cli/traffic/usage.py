"""Invents a company's usage: the same events for the same seed, in the order of their times."""

import random
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta
from itertools import accumulate
from typing import Any

import orjson

from rating.calendar import add_months, days_of, period_of
from rating.company import Office
from rating.config import Config
from rating.errors import ConfigError

Document = dict[str, Any]

# Each local hour's part of a day's calls.
_HOURS = (2, 1, 1, 1, 1, 2, 5, 14, 32, 52, 60, 58, 50, 54, 58, 56, 48, 38, 30, 26, 22, 15, 8, 4)
_WEEKEND = 0.4
_TOLL_FREE = ("800", "800", "800", "833", "844", "855", "866", "877", "888")
_REPEATS = 0.01
_FAULTS = 0.003


@dataclass(frozen=True, slots=True)
class _Switch:
    office: Office
    area_codes: list[str]
    routings: tuple[str, ...]
    mf_share: float


def month_of_times(config: Config, period: str, count: int) -> Iterator[datetime]:
    """`count` times through a month, or through as much of it as has passed, with busy hours."""
    days, zone, now = days_of(period), config.company.timezone, datetime.now(UTC)
    hours = []
    for number in range(days.until.day):
        day = days.effective + timedelta(days=number)
        for hour, weight in enumerate(_HOURS):
            start = datetime.combine(day, time(hour), zone).astimezone(UTC)
            if start <= now:
                hours.append((start, weight * (_WEEKEND if day.weekday() >= 5 else 1)))
    if not hours:
        raise ConfigError(f"{period} has not begun")
    shares = list(accumulate(weight for _, weight in hours))
    made = 0
    for (start, _), share in zip(hours, shares, strict=True):
        due = round(count * share / shares[-1]) - made
        made += due
        for n in range(due):
            yield start + timedelta(milliseconds=3_590_000 * n // due)


class Traffic:
    """About 1% of events are repeats and 0.3% are faulty. Numbers are the fictional 555-01XX."""

    def __init__(self, config: Config, seed: int, name: str) -> None:
        company = config.company
        if not company.offices or not company.customers:
            raise ConfigError("the company needs at least one office and one customer")
        self._config = config
        self._random = random.Random(seed)
        self._name = name
        self._count = 0
        self._recent: deque[bytes] = deque(maxlen=500)
        self._everywhere = sorted(config.area_codes)
        self._switches = [self._switch(n, o) for n, o in enumerate(company.offices.values())]
        self._senders: dict[date, tuple[list[Document], list[float]]] = {}

    def events(self, times: Iterable[datetime]) -> Iterator[bytes]:
        """One line of JSON for each time."""
        chance = self._random.random
        for at in times:
            luck = chance()
            if luck < _REPEATS and self._recent:
                yield self._random.choice(self._recent)
                continue
            event = self._event(at)
            if luck > 1 - _FAULTS:
                self._spoil(event)
            line = orjson.dumps(event, option=orjson.OPT_UTC_Z)
            self._recent.append(line)
            yield line

    def _switch(self, number: int, office: Office) -> _Switch:
        config, today = self._config, datetime.now(UTC).date()
        codes = [code for code in self._everywhere if config.area_codes[code] == office.state]
        priced = [
            routing
            for routing in ("tandem", "tandem", "direct")
            if config.tariff.filed_rate(config.tariff.parts_of(f"orig-{routing}")[0], office, today)
        ]
        mf_share = 0.4 if number % 3 == 1 else 0.03
        return _Switch(office, codes or self._everywhere, tuple(priced or ["tandem"]), mf_share)

    def _sender(self, day: date) -> Document:
        """How a switch names the customer. The first customer is the largest."""
        if day not in self._senders:
            company = self._config.company
            names: dict[str, Document] = {
                k: {"customer": c.id} for k, c in company.customers.items()
            }
            for field, held in (("trunk_group", company.trunk_groups), ("cic", company.cics)):
                for value, holdings in held.items():
                    for holding in holdings:
                        if holding.dates.covers(day):
                            names[holding.customer] = {field: value.upper()}
            sizes = accumulate(1 / rank for rank in range(1, len(names) + 1))
            self._senders[day] = list(names.values()), list(sizes)
        senders, weights = self._senders[day]
        return self._random.choices(senders, cum_weights=weights)[0]

    def _event(self, at: datetime) -> Document:
        chance = self._random.random
        switch = self._switches[int(chance() * len(self._switches))]
        self._count += 1
        kind = chance()
        event: Document = {
            "type": "cdr" if kind < 0.8 else "lnp-query" if kind < 0.9 else "toll-free-query",
            "id": f"{self._name}-{self._count}",
            "office": switch.office.id,
            **self._sender(at.date()),
        }
        if kind < 0.8:
            self._add_numbers(event, switch)
            self._add_signals(event, switch, at)
        elif kind < 0.9:
            event["at"], event["called_number"] = at, self._number(switch.area_codes)
            event["launched_at"] = "tandem" if chance() < 0.7 else "end-office"
            event["portable_nxx"], event["ported_out"] = chance() < 0.95, chance() < 0.8
            event["already_queried"] = chance() < 0.05
        else:
            event["at"], event["called_number"] = at, self._number(_TOLL_FREE)
            event["call_id"] = f"call-{event['id']}"
        return event

    def _add_numbers(self, call: Document, switch: _Switch) -> None:
        chance = self._random.random
        near = self._number(switch.area_codes)
        far = self._number(switch.area_codes if chance() < 0.25 else self._everywhere)
        sort = chance()
        if chance() < 0.45:
            call["direction"], call["calling_number"] = "originating", near
            if sort < 0.25:
                call["called_number"] = self._number(_TOLL_FREE)
            elif sort < 0.27:
                call["called_number"] = f"011442079460{int(chance() * 1000):03d}"
            else:
                call["called_number"] = far
            if sort < 0.1 or sort > 0.8:
                call["routing_number"] = far
        else:
            call["direction"], call["called_number"] = "terminating", near
            call["calling_number"] = "anonymous" if sort < 0.08 else far
            if sort < 0.03 or sort > 0.7:
                call["jip"] = far[-10:-4]

    def _add_signals(self, call: Document, switch: _Switch, at: datetime) -> None:
        chance = self._random.random
        routing = call["routing"] = switch.routings[int(chance() * len(switch.routings))]
        ringing_ms = 2000 + int(chance() * 14_000)
        answered = chance() < 0.75
        talk_ms = min(int(self._random.lognormvariate(11.5, 1.2)), 4 * 3_600_000) if answered else 0
        setup = at + timedelta(milliseconds=100 + int(chance() * 600))
        if chance() < switch.mf_share:
            call["signaling"], call["seizure_at"], call["wink_at"] = "mf", at, setup
            ends = ("end_user_disconnect_at", "carrier_disconnect_at")
        else:
            call["signaling"], call["iam_at"] = "ss7", at
            if routing == "tandem" and call["direction"] == "originating":
                call["exit_at"] = setup
            ends = ("release_sent_at", "release_received_at")
        if answered:
            call["answer_at"] = at + timedelta(milliseconds=ringing_ms)
        call[ends[chance() < 0.5]] = at + timedelta(milliseconds=ringing_ms + talk_ms)

    def _number(self, area_codes: Sequence[str]) -> str:
        chance = self._random.random
        style = chance()
        prefix = "" if style < 0.6 else "+1" if style < 0.85 else "1"
        return (
            f"{prefix}{area_codes[int(chance() * len(area_codes))]}55501{int(chance() * 100):02d}"
        )

    def _spoil(self, event: Document) -> None:
        fault = self._random.randrange(3)
        if fault == 0:
            event.pop("customer", None)
            event["cic"] = "9999"
        elif fault == 1 and event["type"] == "cdr":
            event.popitem()  # the end signal
        else:
            del event["id"]


def last_month(config: Config) -> str:
    return period_of(add_months(datetime.now(config.company.timezone).date(), -1))


def month_of_traffic(
    config: Config, count: int, seed: int, period: str | None = None
) -> Iterator[bytes]:
    """Invents calls and queries for `period`, or for the last month that has ended."""
    period = period or last_month(config)
    return Traffic(config, seed, f"{period}-{seed}").events(month_of_times(config, period, count))
