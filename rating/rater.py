"""Rates one event under one configuration. It knows nothing of duplicates."""

from datetime import date, datetime
from typing import TypeVar

from msgspec import Raw, Struct
from msgspec.structs import replace

from rating.calendar import LocalDays
from rating.company import Office
from rating.config import Config
from rating.elements import call_element, lnp_element
from rating.end_user.accepting import accept
from rating.events import Call, LineEvent, LnpQuery, Service, Usage
from rating.increments.kinds import Pattern, PatternedShares
from rating.inputs import Problem, Readable
from rating.jurisdiction import far_end, near_end
from rating.likeness import FirstDays, first_offices
from rating.measuring import measure
from rating.money import trace_amount
from rating.outcomes import Rated, Share
from rating.prices import Line, Quote, quote

T = TypeVar("T")

_MAX_KEPT = 60_000  # about 35 MB, and a month of 30 customers at 100 offices that all differ


class _Terms(Struct, gc=False):
    """As much of a quote as holds for all the days and offices that are alike."""

    blank: Rated
    unit: str
    lines: tuple[Line, ...]
    dollars_per_unit: tuple[int, int]
    pattern: Pattern


class Rater:
    def __init__(self, config: Config) -> None:
        self.config = config
        self._company = config.company
        self._offices = {office.id: office for office in config.company.offices.values()}
        self._days = LocalDays(config.company.timezone)
        self._first_days, self._first_offices = FirstDays(config), first_offices(config)
        self._terms: dict[tuple[object, ...], _Terms] = {}
        self._problems: dict[tuple[object, ...], Problem] = {}

    def rate(self, reading: Readable, key: str, revision: int = 1) -> Rated | Problem:
        event, config = reading.event, self.config
        if type(event) is LineEvent or type(event) is Service:
            return accept(reading, key, revision, config)
        office = self._offices.get(event.office) or self._company.office_of(event)
        if type(office) is Problem:
            return office

        duration_ms = signals = far = state = None
        interstate: bool | None
        if isinstance(event, Call):
            measured = measure(event, config.measurement)
            if type(measured) is Problem:
                return measured
            at, duration_ms, signals = measured.start, measured.duration_ms, measured.signals
            element = call_element(event, office)
            far = far_end(event, config.area_codes, config.edition)
            if office.other_states:
                state = near_end(event, office, config.area_codes)[1]
            interstate = None if far is None else far[1] != (state or office.state)
        elif isinstance(event, LnpQuery):
            applies = lnp_element(event)
            if type(applies) is Problem:
                return applies
            at, element, interstate = event.at, applies, True
        else:
            at, element = event.at, "8yy-query"
            interstate = None if config.tariff.split_8yy_queries else True

        day = self._days.day_of(at)
        alike = (
            self._first_offices[office.id], self._first_days[day], state,
            event.customer, event.cic, event.trunk_group, element, interstate,
        )  # fmt: skip
        terms = self._terms.get(alike)
        if terms is None:
            exactly = alike, office.id, day  # a problem's message names both
            found = self._problems.get(exactly) or self.quote(
                event, office, element, day, interstate, state
            )
            if isinstance(found, Problem):
                return _keep(self._problems, exactly, found)
            terms = _keep(
                self._terms,
                alike,
                _Terms(found.blank, found.unit, found.lines, found.dollars_per_unit, Pattern()),
            )
        quantity = 1 if duration_ms is None else duration_ms
        numerator, denominator = terms.dollars_per_unit
        shares: list[Share] = []
        if quantity:
            shares = patterned = PatternedShares()
            patterned.pattern = terms.pattern
            for name, jurisdiction, rate, part, rounding in terms.lines:
                shares.append(
                    Share(name, jurisdiction, rate, part * quantity, terms.unit, rounding)
                )
            if state and state != office.state:
                shares = [_in_other_state(share, state) for share in shares]
        received = reading.received
        return replace(
            terms.blank,
            key=key,
            revision=revision,
            id=event.id,
            office=office.id,
            day=day,
            at=at,
            amount=trace_amount(quantity * numerator, denominator),
            duration_ms=duration_ms,
            signals=signals,
            far_end=far,
            shares=shares,
            event=Raw(reading.fields),
            origin=received.origin,
            attempt=received.attempt,
        )

    def day_of(self, at: datetime) -> date:
        """The billing date: it picks the month, the rate and the factors."""
        return self._days.day_of(at)

    def quote(
        self,
        event: Usage,
        office: Office,
        element: str,
        day: date,
        interstate: bool | None,
        state: str | None = None,
    ) -> Quote | Problem:
        customer = self._company.customer_of(event, day)
        if isinstance(customer, Problem):
            return customer
        return quote(self.config, office, customer, element, day, interstate, state)


def _keep(kept: dict[tuple[object, ...], T], key: tuple[object, ...], value: T) -> T:
    if len(kept) >= _MAX_KEPT:
        kept.clear()
    return kept.setdefault(key, value)


def _in_other_state(share: Share, state: str) -> Share:
    return replace(share, other_state=state) if share.jurisdiction == "intrastate" else share
