"""Brings together, for each total line, its rated shares and all that was published of it."""

import pickle
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any, NamedTuple

from access_rater.audit.records import (
    LineName,
    Rated,
    Rounding,
    StatementLine,
    TotalLine,
    jurisdiction_of,
)
from access_rater.support.sorting import Sorter

_SUMS_IN_MEMORY = 20_000


class Timing(NamedTuple):
    """Where a rated record stands. Closes are numbered from 0, in order."""

    in_totals: bool
    surely_billed_by: int
    perhaps_billed_by: int  # earlier than `surely_billed_by` if it was rated during a close


class Part(NamedTuple):
    """The sum of some shares that have one sign and all of this in common."""

    timing: Timing
    unit: str
    rounding: Rounding
    exact: Decimal


@dataclass
class Evidence:
    name: LineName
    parts: list[Part] = field(default_factory=list)
    total: TotalLine | None = None
    billed: list[tuple[str, StatementLine]] = field(default_factory=list)  # by statement's month

    @property
    def subject(self) -> str:
        return " ".join("-" if word is None else str(word) for word in self.name)

    @property
    def rules(self) -> set[tuple[str, Rounding]]:
        """A changed tariff can feed one line under two roundings, and either may have come last."""
        return {(part.unit, part.rounding) for part in self.parts} or {("query", Rounding())}


class Lines:
    def __init__(self, sorter: Sorter, period: str | None = None) -> None:
        """With a `period`, the lines of other months are passed over."""
        self._period = period
        self._sorter = sorter
        self._sums: defaultdict[tuple[Any, ...], Decimal] = defaultdict(Decimal)

    def add_shares(self, record: Rated, timing: Timing) -> None:
        sums, customer, period, office = self._sums, record.customer, record.period, record.office
        for s in record.shares:
            name = customer, period, office, s.element, jurisdiction_of(s), s.rate
            sums[name, timing, s.unit, s.rounding, s.quantity.is_signed()] += s.quantity
        if len(sums) >= _SUMS_IN_MEMORY:
            self._spill()

    def add_total(self, line: TotalLine) -> None:
        self._add(line.name, line)

    def add_billed(self, period: str, line: StatementLine) -> None:
        self._add(line.name, (period, line))

    def __iter__(self) -> Iterator[Evidence]:
        self._spill()
        for _, rows in self._sorter.groups():
            evidence = None
            for _, pickled in rows:
                name, fact = pickle.loads(pickled)
                evidence = evidence or Evidence(name)
                if isinstance(fact, Part):
                    evidence.parts.append(fact)
                elif isinstance(fact, TotalLine):
                    evidence.total = fact
                else:
                    evidence.billed.append(fact)
            assert evidence is not None
            yield evidence

    def _spill(self) -> None:
        for (name, timing, unit, rounding, _), exact in self._sums.items():
            self._add(name, Part(timing, unit, rounding, exact))
        self._sums.clear()

    def _add(self, name: LineName, fact: object) -> None:
        if self._period not in (None, name[1]):
            return
        *words, rate = name
        key = ascii((*words, None if rate is None else rate.normalize()))
        self._sorter.add((key, pickle.dumps((name, fact))))
