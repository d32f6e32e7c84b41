"""Total lines, sheets and statements of some months."""

from collections.abc import Collection

from access_rater.history.index.lookup import Index, Wanted
from access_rater.history.index.sections import (
    ALL,
    SHEETS,
    STATEMENTS,
    TOTALS,
    UNBILLED,
    customer_term,
)
from rating.statements import Statement
from rating.totals import Sheet, TotalLine
from streams.stages.sheets import SEPARATOR
from topics.client.cluster import Cluster
from topics.client.statements import statements_among
from topics.formats.ownership import customer_partition
from topics.formats.results import decode, encode
from topics.formats.stored import unpack


async def totals_of(
    cluster: Cluster, months: Collection[str] | None, customer: str | None = None
) -> list[TotalLine]:
    """Returns the current total lines of these months, or with None of all months."""
    name = None if customer is None else encode(customer.lower())
    values = await Index(cluster).latest(TOTALS, Wanted(months))
    lines = (
        decode(value, TotalLine)
        for key, value in values.items()
        if name is None or key.decode().lower().encode().startswith(name, 1)
    )
    chosen = (line for line in lines if months is None or line.period in months)
    return sorted(chosen, key=lambda line: line.name)


async def statements_of(cluster: Cluster, customer: str) -> list[Statement]:
    owner = customer_partition(customer, cluster.partitions)
    ends = await cluster.end_offsets(cluster.topics.statements)
    ends = {tp: end for tp, end in ends.items() if tp.partition == owner}
    chunks = Index(cluster).read(STATEMENTS, Wanted(terms=[customer_term(customer)]), ends)
    return await statements_among(chunks, customer)


async def sheets_of(cluster: Cluster, months: Collection[str] | None) -> list[Sheet]:
    """Returns these months' sheets of usage.

    Subscribers' sheets, which have no office, are left out: there may be millions.
    """
    sheets = _of_usage(await Index(cluster).latest(SHEETS, Wanted(months)))
    return [sheet for sheet in sheets if months is None or sheet.period in months]


async def unbilled_sheets(cluster: Cluster) -> list[Sheet]:
    """Returns the sheets of usage that a close would bill from, and perhaps others."""
    return _of_usage(await Index(cluster).latest(UNBILLED, Wanted([ALL])))


def _of_usage(packed: dict[bytes, bytes]) -> list[Sheet]:
    return [unpack(packed[key], Sheet) for key in sorted(packed) if not key.endswith(SEPARATOR)]
