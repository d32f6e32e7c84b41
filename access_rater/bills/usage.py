"""A carrier's usage: by state, office and jurisdiction, with what each line was priced by."""

from collections import Counter
from collections.abc import Iterator
from decimal import Decimal
from itertools import compress, groupby
from typing import NamedTuple

from access_rater.bills.model import (
    ClosedStatement,
    Column,
    RowStyle,
    Table,
    TableRow,
    figure,
    money,
    month_name,
    sum_of,
)
from rating.bills.names import JURISDICTIONS, usage_name
from rating.bills.traffic import Traffic
from rating.calendar import days_of
from rating.factors import piu_of
from rating.inputs import Problem
from rating.money import shortest
from rating.prices import quote
from rating.statements import StatementLine
from rating.tariff import ELEMENTS
from rating.unit_prices import Price

TITLES = {
    "current": "Usage",
    "late": "Usage of earlier months",
    "correction": "Corrections to earlier bills",
}
_COLUMNS = (
    Column("Rate element"),
    Column("Section", 50),
    Column("Calls", 43, right=True),
    Column("Minutes or queries", 50, right=True),
    Column("PIU", 29, right=True),
    Column("PVU", 27, right=True),
    Column("Miles", 27, right=True),
    Column("Billing percent", 35, right=True),
    Column("Rate", 56, right=True),
    Column("Amount", 60, right=True),
)
_SELDOM_USED = ("Miles", "Billing percent")
_PIUS = {
    "originating_piu": "PIU, originating",
    "toll_free_piu": "PIU, toll-free",
    "terminating_piu": "PIU, terminating",
}
_PIU, _PVU = 0, 1  # their places in a key of `Traffic.events`
_ORDER = {name: rank for rank, name in enumerate((*ELEMENTS, *JURISDICTIONS))}


class _Usage(NamedTuple):
    state: str
    office: str
    line: StatementLine
    traffic: list[Traffic]


def usage_tables(closed: ClosedStatement) -> list[Table]:
    company = closed.config.company
    usage = [
        _Usage(line.state or company.state_of(line.office) or "", line.office, line, traffic)
        for line, traffic in closed.lines()
        if line.office
    ]
    usage.sort(key=_place)
    tables = []
    for kind, title in TITLES.items():
        of_kind = (u for u in usage if u.line.kind == kind)
        for period, found in groupby(of_kind, lambda u: u.line.period):
            month = list(found)
            rows = [*_states(closed, month), _sum("total", f"Total, {month_name(period)}", month)]
            tables.append(_narrowed(Table(f"{title}: {month_name(period)}", _COLUMNS, rows)))
    return tables


def factors_used(closed: ClosedStatement) -> Iterator[tuple[str, str]]:
    """Yields the name and values of each factor that this month's calls were rated with."""
    usage = [(line, traffic) for line, traffic in closed.lines() if line.kind == "current"]
    for factor, name in _PIUS.items():
        under_factor = [t for line, ts in usage if piu_of(line.element) == factor for t in ts]
        yield name, _factors(under_factor, _PIU)
    yield "PVU", _factors([t for x, traffic in usage if x.unit == "ms" for t in traffic], _PVU)


def usage_notes(closed: ClosedStatement) -> list[str]:
    config, usage = closed.config, [(line, t) for line, t in closed.lines() if line.office]
    lines = [line for line, _ in usage]
    states = {x.state or config.company.state_of(x.office) for x in lines if _is_state_priced(x)}
    tariffs = [f"Sections are those of {config.tariff.title}."] + [
        f"Intrastate usage in {state} is under {tariff.title}."
        for state, tariff in sorted(config.intrastate_tariffs.items())
        if state in states
    ]
    notes = {
        " ".join(tariffs): bool(lines),
        "Each line sums a month's calls before it is rounded. Its rate includes any miles and "
        "billing percent.": bool(lines),
        "A call's numbers decide its jurisdiction. Where they cannot, the percent interstate usage "
        "(PIU) divides it. The percent VoIP usage (PVU) is the part of intrastate minutes that is "
        "billed at interstate rates. A call that is divided counts under each of its "
        "jurisdictions.": bool(lines),
        "Usage that is not priced is shown for information, and is not billed here.": any(
            line.rate is None for line in lines
        ),
        "Usage of earlier months had not been billed before.": any(x.kind == "late" for x in lines),
        "A correction shows the change to what was billed before.": any(
            line.kind == "correction" for line in lines
        ),
        "Calls and factors are left blank where they were not kept.": not all(t for _, t in usage),
    }
    return [note for note, applies in notes.items() if applies]


def _narrowed(table: Table) -> Table:
    """Returns the table without the column of miles or of billing percents, if it is empty."""
    items = [row.cells for row in table.rows if row.style == "item"]
    kept = [
        column.title not in _SELDOM_USED or any(cells[at] for cells in items)
        for at, column in enumerate(table.columns)
    ]
    rows = [
        TableRow(row.style, tuple(compress(row.cells, kept))) if row.style == "item" else row
        for row in table.rows
    ]
    return Table(table.title, tuple(compress(table.columns, kept)), rows)


def _is_state_priced(line: StatementLine) -> bool:
    return line.jurisdiction == "intrastate" and line.rate is not None


def _place(usage: _Usage) -> tuple[object, ...]:
    line = usage.line
    element = _ORDER.get(line.element.partition("/")[0], 0), line.element
    where = line.period, usage.state, usage.office, _ORDER[line.jurisdiction]
    return *where, element, Decimal(line.quantity) > 0


def _states(closed: ClosedStatement, month: list[_Usage]) -> Iterator[TableRow]:
    for state, of_state in groupby(month, lambda u: u.state):
        in_state = list(of_state)
        for office, of_office in groupby(in_state, lambda u: u.office):
            at_office = list(of_office)
            yield TableRow("heading", (", ".join(filter(None, (state, f"office {office}"))),))
            for jurisdiction, found in groupby(at_office, lambda u: u.line.jurisdiction):
                alike, name = list(found), JURISDICTIONS[jurisdiction]
                yield TableRow("subheading", (name,))
                yield from (_item(closed, usage) for usage in alike)
                yield _sum("detail", f"{name} subtotal", alike)
            yield _sum("subtotal", f"Office {office}", at_office)
        if state:
            yield _sum("subtotal", f"State of {state}", in_state)


def _sum(style: RowStyle, label: str, usage: list[_Usage]) -> TableRow:
    return TableRow(style, (label, sum_of(u.line for u in usage)))


def _item(closed: ClosedStatement, usage: _Usage) -> TableRow:
    line, price = usage.line, _price(closed, usage)
    office = closed.config.company.offices.get(usage.office.lower())
    name, section, miles, percent = usage_name(line.element, office), "", "", ""
    if price:
        section = price.section
        name += " (contract rate)" if price.by_contract else ""
        miles = "" if price.miles is None else f"{price.miles:,}"
        if price.meet_point_percent is not None:
            percent = f"{shortest(price.meet_point_percent)}%"
    count = sum(count for traffic in usage.traffic for count in traffic.events.values())
    return TableRow(
        "item",
        (
            name,
            section,
            f"{count:,}" if usage.traffic else "",
            figure(line.quantity),
            _factors(usage.traffic, _PIU),
            _factors(usage.traffic, _PVU),
            miles,
            percent,
            line.rate or "not priced",
            "" if line.amount is None else money(line.amount),
        ),
    )


def _factors(traffic: list[Traffic], which: int) -> str:
    """Returns the PIUs or PVUs of the calls that stand, or of those that were credited."""
    counts: Counter[int | None] = Counter()
    for some in traffic:
        for factors, count in some.events.items():
            counts[factors[which]] += count
    standing, credited = +counts, -counts
    percents = sorted(percent for percent in standing or credited if percent is not None)
    return ", ".join(f"{percent}%" for percent in percents)


def _price(closed: ClosedStatement, usage: _Usage) -> Price | None:
    """Quotes the line again as one of its calls was.

    Returns the price only if it has exactly the rate that was billed.
    """
    line, month = usage.line, days_of(usage.line.period)
    if not line.rate:
        return None
    tries = [(traffic.config, traffic.day) for traffic in usage.traffic]
    tries += [(closed.statement.config, day) for day in (month.until, month.effective)]
    federal = line.jurisdiction != "intrastate"
    for config_hash, day in tries:
        config = closed.configs(config_hash)
        office = config.company.offices.get(usage.office.lower())
        customer = config.company.customers.get(line.customer.lower())
        if office is None or customer is None:
            continue
        element = line.element.partition("/")[0]
        found = quote(config, office, customer, element, day, federal, line.other_state)
        if not isinstance(found, Problem):
            for price in found.prices if federal else found.intrastate_prices:
                if (price.element, price.rate) == (line.element, Decimal(line.rate)):
                    return price
    return None
