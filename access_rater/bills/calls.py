"""Finds on the rated topic the calls and queries that one close billed."""

from collections.abc import AsyncIterator, Collection
from decimal import Decimal
from typing import NamedTuple

from access_rater.history.index import Index, Wanted
from access_rater.history.index.sections import RATED
from rating.bills.traffic import Traffic, by_line, line_name, merged
from rating.increments.summing import Increments
from rating.outcomes import Rated
from rating.statements import StatementLine
from rating.totals import UNITS_PER_BILLED
from topics.client.close_spans import read_close_spans
from topics.client.cluster import Cluster, Offsets
from topics.formats.results import decode, encode

_RECORDS_IN_A_HURRY = 500_000


class Window(NamedTuple):
    """The records before `ends`, but for those that the `previous` close had already billed."""

    ends: Offsets
    period: str = "9999-12"
    previous: str = ""
    previous_ends: Offsets | None = None


async def window_of(cluster: Cluster, period: str) -> Window | None:
    """Returns the rated records that a month's close billed, or None if that is not on record."""
    spans, partitions = await read_close_spans(cluster), cluster.partitions_of(cluster.topics.rated)
    began = {month: dict(zip(partitions, s.began, strict=False)) for month, s in spans.items()}
    previous = max((month for month in began if month < period), default="")
    return Window(began[period], period, previous, began.get(previous)) if period in began else None


async def usage_in(
    cluster: Cluster, window: Window, customers: Collection[str], wanted: Wanted | None = None
) -> AsyncIterator[Rated]:
    """Yields the usage in a window: these customers', and perhaps others'.

    It reads one partition at a time, so that the order is always the same.
    """
    marks = [encode(customer) for customer in customers]
    index = Index(cluster)
    for tp, end in sorted(window.ends.items()):
        billed_to = (window.previous_ends or {}).get(tp, 0)
        async for chunk in index.read(RATED, wanted, {tp: end}, "Finding calls"):
            for found in chunk.records:
                if any(mark in found.value for mark in marks):
                    record = decode(found.value, Rated)
                    billed = record.period <= window.previous and found.offset < billed_to
                    if record.office and record.period <= window.period and not billed:
                        yield record


def matches_quantity(exact: Decimal, line: StatementLine) -> bool:
    """Returns whether calls that add up to `exact` are all that the line billed, rounding apart."""
    return abs(exact / UNITS_PER_BILLED[line.unit] - Decimal(line.quantity)) < 1


class Recount:
    """Counts of calls, from the rated topic, for lines that were closed without any."""

    def __init__(self, counts: Increments | None = None) -> None:
        self._lines = {
            (sheet.customer, sheet.period, sheet.office): by_line(merged(sheet.lines))
            for _, sheet in (counts.sheets() if counts else ())
        }

    def of(self, line: StatementLine) -> list[Traffic]:
        sheet = self._lines.get((line.customer, line.period, line.office), {})
        traffic = sheet.get(line_name(line), [])
        return (
            traffic
            if matches_quantity(sum((some.exact for some in traffic), Decimal()), line)
            else []
        )


async def recount(
    cluster: Cluster, period: str, customers: Collection[str], *, hurry: bool
) -> Recount:
    counts, window = Increments(with_days=False), await window_of(cluster, period)
    if window and not (hurry and sum(window.ends.values()) > _RECORDS_IN_A_HURRY):
        async for record in usage_in(cluster, window, customers):
            counts.add([record], window.previous)
    return Recount(counts)
