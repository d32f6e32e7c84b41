"""What a close would bill, a row for each customer."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from access_rater.charges.gaps import Gaps
from access_rater.closing.month import draft_statements
from access_rater.support.rows import Row
from rating.config import Config
from rating.money import plain
from rating.notices import Notify
from rating.statements import total_of
from topics.client.cluster import Cluster

_AMOUNTS = ("this_month", "earlier_months", "total")
COLUMNS = ("customer", "lines", *_AMOUNTS)


async def draft_rows(
    cluster: Cluster, config: Config, period: str, bill_date: date, notify: Notify, gaps: Gaps
) -> tuple[list[Row], list[Row]]:
    """Returns the carriers' rows, and the subscribers'."""
    carriers: list[Row] = []
    subscribers: list[Row] = []
    async for draft in draft_statements(cluster, config, period, bill_date, notify, gaps):
        is_carrier = draft.customer.lower() in config.company.customers or any(
            line.unit in ("ms", "query") for line in draft.lines
        )
        (carriers if is_carrier else subscribers).append(
            {
                "customer": draft.customer,
                "lines": len(draft.lines),
                "this_month": total_of(line for line in draft.lines if line.period == period),
                "earlier_months": total_of(line for line in draft.lines if line.period != period),
                "total": draft.total,
            }
        )
    for rows in (carriers, subscribers):
        rows.sort(key=lambda row: row["customer"])
    return carriers, subscribers


def summed(name: str, rows: Sequence[Row]) -> Row:
    amounts = {
        column: plain(sum((Decimal(row[column]) for row in rows), Decimal("0.00")))
        for column in _AMOUNTS
    }
    return {"customer": name, "lines": sum(row["lines"] for row in rows), **amounts}
