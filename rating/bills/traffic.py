"""The calls behind each total line since its last statement: how many, and under what factors.

No amount depends on them. They say what a bill prints beside a line, and which part of a change
is late usage.
"""

from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from functools import lru_cache
from typing import Protocol

from msgspec import Struct, structs

from rating.outcomes import Jurisdiction, Rated
from rating.totals import Sum, billable

# The PIU and the PVU. The PIU is None where call detail placed the call.
Factors = tuple[int | None, int | None]
LineName = tuple[str, str, Decimal | None, str | None]


class Traffic(Struct, array_like=True, gc=False):
    """Some of one line's events. Those that are `revised` change what a statement has billed."""

    element: str
    jurisdiction: Jurisdiction
    rate: str | None
    other_state: str | None
    revised: bool
    config: str  # with `day`, under which one of the events was priced
    day: date
    exact: Decimal
    events: dict[Factors, int]  # less reversals


class SheetTraffic(Struct, array_like=True, gc=False):
    customer: str
    period: str
    office: str | None
    lines: list[Traffic]


class _Line(Protocol):
    @property
    def element(self) -> str: ...
    @property
    def jurisdiction(self) -> Jurisdiction: ...
    @property
    def rate(self) -> str | None: ...
    @property
    def other_state(self) -> str | None: ...


def line_name(line: _Line) -> LineName:
    return line.element, line.jurisdiction, _number(line.rate), line.other_state


@lru_cache(4096)  # a Decimal is slow to make, and to hash for the first time
def _number(rate: str | None) -> Decimal | None:
    return None if rate is None else Decimal(rate)


def by_line(traffic: Iterable[Traffic]) -> dict[LineName, list[Traffic]]:
    lines: dict[LineName, list[Traffic]] = {}
    for some in traffic:
        lines.setdefault(line_name(some), []).append(some)
    return lines


def behind(sums: Iterable[Sum], traffic: Iterable[Traffic]) -> dict[LineName, list[Traffic]]:
    """Of the lines whose unbilled events were all counted. An older worker counts none."""
    found, whole = by_line(traffic), {}
    for line in sums if found else ():
        if events := found.get(line_name(line)):
            before = structs.replace(line, exact=line.exact - sum(t.exact for t in events))
            if billable(before)[0] == line.billed_quantity:
                whole[line_name(line)] = events
    return whole


def merged(traffic: Iterable[Traffic]) -> list[Traffic]:
    """At most two for each line. It adds to the first of each kind, in place."""
    lines: dict[tuple[object, ...], Traffic] = {}
    for more in traffic:
        name = more.element, more.jurisdiction, _number(more.rate), more.other_state, more.revised
        if (line := lines.setdefault(name, more)) is not more:
            line.exact += more.exact
            for factors, count in more.events.items():
                line.events[factors] = line.events.get(factors, 0) + count
            if more.exact > 0:
                line.config, line.day = more.config, more.day
    return list(lines.values())


def mark_late(records: Iterable[Rated], last_closed: str) -> None:
    """Marks what a closed month gains. A reversal and its replacement inherit the mark."""
    before = None
    for record in records if last_closed else ():
        if record.period <= last_closed and record.entry == "charge":
            if record.revision == 1:
                record.late_after = last_closed
            elif before and before.key == record.key:
                record.late_after = before.late_after
        before = record


def is_revised(record: Rated, last_closed: str) -> bool:
    """Whether it changes what a statement has billed."""
    return (
        record.period <= last_closed
        and (record.revision > 1 or record.entry != "charge")
        and record.late_after != last_closed
    )
