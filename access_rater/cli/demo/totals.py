"""Prints total lines in brief, a row for each carrier and month."""

from collections import defaultdict
from decimal import Decimal

from access_rater.cli.output import print_table
from rating.components import counted_once
from rating.statements import total_of
from rating.totals import TotalLine

_NO_USAGE = "(subscribers)"


def print_by_customer(lines: list[TotalLine]) -> None:
    """Prints a row for each carrier and month, and one for all of a month's subscribers."""
    groups: defaultdict[tuple[str, str], list[TotalLine]] = defaultdict(list)
    carriers = {line.customer for line in lines if line.office is not None}
    for line in lines:
        groups[line.customer if line.customer in carriers else _NO_USAGE, line.period].append(line)
    rows = (
        {"customer": customer, "period": period, **_figures(group)}
        for (customer, period), group in sorted(groups.items())
    )
    columns = ("customer", "period", "billed_minutes", "unpriced_minutes", "queries", "amount")
    print_table(rows, columns, footer={"customer": "Total", **_figures(lines)})


def _whose(line: TotalLine) -> tuple[str | None, ...]:
    return line.customer, line.period, line.office, line.jurisdiction, line.other_state


def _figures(lines: list[TotalLine]) -> dict[str, object]:
    def quantity(unit: str, *, priced: bool) -> int:
        usage = counted_once(
            (_whose(line), line.element, Decimal(line.quantity))
            for line in lines
            if line.unit == unit and (line.rate is not None) == priced
        )
        return int(sum(usage.values()))

    return {
        "billed_minutes": quantity("ms", priced=True),
        "unpriced_minutes": quantity("ms", priced=False),
        "queries": quantity("query", priced=True),
        "amount": total_of(lines),
    }
