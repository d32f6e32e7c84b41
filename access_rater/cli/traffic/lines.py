"""Invents a company's lines and one-time charges: the same events for the same seed."""

import random
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from itertools import count as counting
from itertools import product
from typing import Any

import orjson

from access_rater.cli.traffic.usage import last_month
from rating.config import Config
from rating.end_user.charges import Gap
from rating.end_user.days import Month
from rating.end_user.history import Fact, History
from rating.end_user.month import month_charges
from rating.end_user.schedule import OneTimeElement, Place
from rating.errors import ConfigError
from rating.events import LineEvent
from rating.tariff import Tariff

Document = dict[str, Any]

# The lines of an account, and how many accounts in a hundred are like it.
_ACCOUNTS: dict[tuple[Any, ...], float] = {
    ("residential",): 70,
    ("residential",) * 2: 7,
    ("business",): 9,
    ("business",) * 3: 7,
    ("pbx-trunk",) * 4 + ("did",) * 2: 2,
    ("centrex",) * 12: 2,
    ("pri",): 2,
    ("bri",): 0.5,
    ("payphone",): 0.5,
}
_SERVICES = 0.02  # for each line


class Subscribers:
    """Only where the tariffs and the company file have every rate for the month."""

    def __init__(self, config: Config, seed: int, period: str) -> None:
        self._month = month = Month(period, config.company.timezone)
        self._start = month.start
        self._seconds = int((min(month.end, datetime.now(UTC)) - self._start).total_seconds())
        if self._seconds <= 0:
            raise ConfigError(f"{period} has not begun")
        self._random = random.Random(seed)
        self._name = f"{period}-{seed}"
        self._ids = counting(1)
        self._carriers = [customer.id for customer in config.company.customers.values()]
        places = ((t, _priced_places(t, config, month)) for t in config.tariffs.values())
        self._markets = [(tariff, priced) for tariff, priced in places if priced]
        if not self._markets:
            raise ConfigError(f"no tariff has every rate for lines in {period}")

    def events(self, count: int) -> Iterator[bytes]:
        """`count` lines, account by account, and what happens to them in the month."""
        chance, made = self._random, 0
        sorts, weights = list(_ACCOUNTS), list(_ACCOUNTS.values())
        while made < count:
            tariff, places = chance.choice(self._markets)
            place = {k: v for k, v in chance.choice(places)._asdict().items() if v}
            account = f"A-{self._name}-{made + 1}"
            terms = {"tariff": tariff.name, "location": f"premises of {account}", **place}
            terms |= _who(made, place.get("state"))
            for kind in chance.choices(sorts, weights)[0][: count - made]:
                made += 1
                terms["phone_number"] = f"{201 + made // 100 % 700}55501{made % 100:02d}"
                line = {"account": account, "line": f"L{made}"}
                for event in self._life(line, kind, terms, tariff):
                    event["id"] = f"{self._name}-line-{next(self._ids)}"
                    yield orjson.dumps(event, option=orjson.OPT_UTC_Z)

    def _life(
        self, line: Document, kind: str, terms: Document, tariff: Tariff
    ) -> Iterator[Document]:
        luck, later = self._random.random(), self._start + self._any_while()
        change = {"type": "line", "at": later, **line}
        connect = {**change, "action": "connect", "kind": kind, **terms}
        if self._carriers and self._random.random() < 0.8:
            connect["pic"] = self._random.choice(self._carriers)
        if kind == "residential" and self._random.random() < 0.05:
            connect["lifeline"] = True
        if luck < 0.02:
            yield connect
            return
        installed = self._month.first - timedelta(days=self._random.randrange(1, 7000))
        yield connect | {"at": self._start, "installed": installed}
        if luck < 0.04:
            yield change | {"action": "disconnect"}
        elif luck < 0.05:
            yield change | {"action": "suspend", "suspension_percent": 50}
        elif luck < 0.05 + _SERVICES:
            elements = [e for e in tariff.schedule.one_time.values() if e.rates]
            if elements and (fields := self._service(self._random.choice(elements), later)):
                yield change | {"type": "service", "tariff": tariff.name, **fields}

    def _service(self, element: OneTimeElement, at: datetime) -> Document | None:
        chance, service = self._random, dict[str, Any](charge=element.name)
        if element.rule == "interruption":
            return service | {"until": at + timedelta(hours=chance.randrange(2, 90))}
        if element.rule == "minimum-period" or (element.carriers_only and not self._carriers):
            return None
        if element.carriers_only:
            service["customer"] = chance.choice(self._carriers)
        asked = {trait for cell in element.rates for trait in cell.when}
        if "manual" in asked:
            service["method"] = chance.choice(("manual", "electronic"))
        if "below-ds3" in asked:
            service["speed"] = chance.choice(("ds1", "ds3"))
        if element.rule in ("cancellation", "late-payment"):
            service["since"] = at.date() - timedelta(days=45)
        if element.rule == "late-payment" or any(c.rate == "individual" for c in element.rates):
            service["amount"] = f"{chance.randrange(2, 40)}.00"
        return service

    def _any_while(self) -> timedelta:
        return timedelta(seconds=self._random.randrange(self._seconds))


def _who(number: int, state: str | None) -> Document:
    """Returns a name and an address that are plainly invented."""
    street = f"{100 + number % 900} Example Street"
    town = {"city": "Anytown", "zip": "00000"} if state else {}
    return {"name": f"Subscriber {number + 1}", "address": street, **town}


def _priced_places(tariff: Tariff, config: Config, month: Month) -> list[Place]:
    """Charges one line of each kind at each place that the tariff names, to see what it lacks."""
    cells = [c for e in tariff.schedule.monthly.values() for cs in e.rates.values() for c in cs]
    named = [Place(c.territory, state, c.region) for c in cells for state in sorted(c.states or ())]
    places = {str(n): place for n, place in enumerate(dict.fromkeys(named or [Place()]))}
    trial = History()
    for (name, place), kind in product(places.items(), {k for lines in _ACCOUNTS for k in lines}):
        terms = {"kind": kind, "tariff": tariff.name, **place._asdict()}
        event = LineEvent(
            id="", at=month.start, account=f"/{kind}/{name}", line=name, action="connect", **terms
        )
        trial.add(Fact(event, event.account, []))
    for found in month_charges(trial, month.period, config, {}):
        if isinstance(found, Gap):
            places.pop(found.customer.rpartition("/")[2], None)
    return list(places.values()) if cells else []


def month_of_lines(
    config: Config, count: int, seed: int, period: str | None = None
) -> Iterator[bytes]:
    """Invents lines and their events for `period`, or for the last month that has ended."""
    return Subscribers(config, seed, period or last_month(config)).events(count)
