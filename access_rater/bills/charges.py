"""Charges that are not usage: lines, facilities, one-time charges and credits, and taxes."""

import re
from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal
from itertools import takewhile

from access_rater.bills.model import (
    ClosedStatement,
    Column,
    Table,
    TableRow,
    figure,
    money,
    month_name,
    sum_of,
)
from rating.bills.names import JURISDICTIONS, charge_name, sections_filing
from rating.end_user.names import ChargeName
from rating.money import plain, shortest
from rating.statements import StatementLine, tax_on
from rating.tariff import Tariff

_COLUMNS = (
    Column("Charge"),
    Column("Tariff section", 96),
    Column("Quantity", 64, right=True),
    Column("Rate", 86, right=True),
    Column("Amount", 72, right=True),
)
_TAX_COLUMNS = (Column("Tax"), Column("On", 72, right=True), *_COLUMNS[-2:])
_EARLIER = {"late": "Charges for earlier months", "correction": "Corrections to earlier bills"}
_PER = {"day": " a month", "each": " each", "minute": " a minute"}
_STEP = re.compile(r"[.(]?[^.(]+")  # of a section's number, such as `.7` or `(H)`


def tariffs_of(closed: ClosedStatement) -> list[Tariff]:
    """Returns the tariffs that a bill is under. A carrier's is the company's own.

    Where the close did not keep a subscriber's, it is the one that files the most of the rates
    billed.
    """
    config, lines = closed.config, closed.statement.lines
    if closed.subscriber:
        found = (config.tariffs.get(name, config.tariff) for name in closed.subscriber.tariffs)
        return list({tariff.name: tariff for tariff in found}.values()) or [config.tariff]

    def fit(tariff: Tariff) -> int:
        return sum(bool(sections_filing(tariff, line.element, line.rate)) for line in lines)

    return [config.tariff if closed.is_carrier else max(config.tariffs.values(), key=fit)]


def charge_tables(closed: ClosedStatement) -> list[Table]:
    groups: defaultdict[tuple[str, str], list[StatementLine]] = defaultdict(list)
    for line, _ in closed.lines():
        if line.office is None:
            groups[line.kind, line.period].append(line)
    titles = {"current": "Other charges and credits" if closed.is_carrier else "Charges"} | _EARLIER
    tariffs = [*tariffs_of(closed), *closed.config.tariffs.values()]
    return [
        Table(
            f"{title}: {month_name(period)}",
            _COLUMNS,
            [*_rows(lines, tariffs), TableRow("total", ("Total", sum_of(lines)))],
        )
        for kind, title in titles.items()
        for (of_kind, period), lines in sorted(groups.items())
        if of_kind == kind
    ]


def tax_tables(closed: ClosedStatement) -> list[Table]:
    rows = [
        TableRow("item", (tax.name, money(tax.base), f"{tax.percent}%", money(tax.amount)))
        for tax in closed.statement.taxes or ()
    ]
    total = TableRow("total", ("Total", money(tax_on(closed.statement))))
    return [Table("Taxes", _TAX_COLUMNS, [*rows, total])] if rows else []


def _rows(lines: list[StatementLine], tariffs: list[Tariff]) -> Iterator[TableRow]:
    """Yields the charges' rows: monthly charges first, and percentages of other charges last."""
    lines = sorted(lines, key=lambda line: (_is_percentage(line), line.unit != "day"))
    shown: defaultdict[str, list[tuple[ChargeName, StatementLine]]] = defaultdict(list)
    for line in lines:
        name = charge_name(line.element, tariffs, line.rate)
        shown[name.shown_inside or line.element].append((name, line))
    for element, alike in shown.items():
        if any(name.shown_inside for name, _ in alike):
            sections = tuple(dict.fromkeys(s for name, _ in alike for s in name.sections))
            whole = charge_name(element, tariffs)._replace(sections=sections)
            yield _combined(whole, [line for _, line in alike])
        else:
            yield from (_row(name, line, line.rate, [line]) for name, line in alike)


def _is_percentage(line: StatementLine) -> bool:
    return line.unit == "dollar" and abs(Decimal(line.rate or 0)) != 1


def _combined(name: ChargeName, lines: list[StatementLine]) -> TableRow:
    """Returns one row for a charge and those shown inside it.

    It has a rate only where all of them count the same lines.
    """
    alike = len({(line.quantity, line.unit) for line in lines}) == 1
    if alike and len({line.element for line in lines}) == len(lines):
        return _row(
            name, lines[0], plain(sum((Decimal(x.rate or 0) for x in lines), Decimal())), lines
        )
    return TableRow("item", (name.title, _section(name), "", "", sum_of(lines)))


def _row(
    name: ChargeName, line: StatementLine, rate: str | None, of: list[StatementLine]
) -> TableRow:
    title, quantity = name.title, figure(shortest(round(Decimal(line.quantity), 4)))
    if line.jurisdiction != "interstate":
        title += " (" + " ".join(filter(None, (JURISDICTIONS[line.jurisdiction], line.state))) + ")"
    if rate is None:
        return TableRow("item", (title, _section(name), quantity, "not priced", ""))
    if line.unit != "dollar":
        exact = Decimal(rate)
        shown = money(exact) if exact == round(exact, 2) else figure(exact)
        rate = shown + _PER.get(line.unit, "")
    elif not _is_percentage(line):  # It came with its amount.
        quantity = rate = ""
    else:
        quantity, rate = money(line.quantity), f"{shortest(Decimal(rate) * 100)}%"
    return TableRow("item", (title, _section(name), quantity, rate, sum_of(of)))


def _section(name: ChargeName) -> str:
    """Returns the section to cite. For a charge filed in several, it is the one that holds all."""
    first, *others = (_STEP.findall(section) for section in name.sections or ("",))
    shared = takewhile(lambda steps: len(set(steps)) == 1, zip(first, *others, strict=False))
    return "".join(steps[0] for steps in shared) or ", ".join(name.sections)
