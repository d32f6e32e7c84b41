"""Reads what a month's bills are made from. It is kept on disk, so memory stays bounded."""

import sqlite3
from collections.abc import AsyncIterator, Callable, Collection, Iterator
from contextlib import asynccontextmanager, closing
from itertools import groupby

from access_rater.accounts.books import balances_forward
from access_rater.bills.calls import Recount, recount
from access_rater.bills.model import ClosedStatement
from access_rater.support.scratch import open_scratch_database
from rating.bills.particulars import Particulars
from rating.config import Config
from rating.errors import OperatingError
from rating.receivables.account import Forward
from rating.statements import Statement, joined
from rating.wording import counted
from topics.client.bills import month_records, stored_configs
from topics.client.cluster import Cluster
from topics.client.statements import read_manifests
from topics.formats.results import decode
from topics.formats.stored import pack, unpack

_STATEMENT, _PARTICULARS, _FORWARD = range(3)


class Month:
    """One close's statements, each with all that its bill needs."""

    def __init__(self, spool: sqlite3.Connection, configs: Callable[[str], Config]) -> None:
        self.recounted = Recount()
        self._spool = spool
        self._configs = configs
        spool.execute("CREATE TABLE parts (folded, customer, kind, value)")
        spool.execute("CREATE INDEX by_customer ON parts (folded)")

    def add(self, customer: str, kind: int, value: bytes) -> None:
        row = customer.lower(), customer, kind, value
        self._spool.execute("INSERT INTO parts VALUES (?, ?, ?, ?)", row)

    def __len__(self) -> int:
        counting = "SELECT count(DISTINCT customer) FROM parts WHERE kind = ?"
        count: int = self._spool.execute(counting, (_STATEMENT,)).fetchone()[0]
        return count

    def __iter__(self) -> Iterator[ClosedStatement]:
        """Yields the statements in the order of the customers' ids."""
        rows = self._spool.execute("SELECT * FROM parts ORDER BY folded, rowid")
        for _, of_customer in groupby(rows, lambda row: row[0]):
            parts = [row[1:] for row in of_customer]
            forward = next((unpack(v, Forward) for _, kind, v in parts if kind == _FORWARD), None)
            # An id whose letter case was changed in the company file has a statement under each.
            for name in sorted({customer for customer, kind, _ in parts if kind == _STATEMENT}):
                yield self._closed(
                    [(kind, v) for whose, kind, v in parts if whose == name], forward
                )
                forward = None

    def _closed(self, parts: list[tuple[int, bytes]], forward: Forward | None) -> ClosedStatement:
        statement = joined([decode(v, Statement) for kind, v in parts if kind == _STATEMENT])
        kept = [unpack(value, Particulars) for kind, value in parts if kind == _PARTICULARS]
        counted = [traffic for part in kept for traffic in part.traffic]
        traffic = [
            found or self.recounted.of(line)
            for line, found in zip(
                statement.lines, counted or [[]] * len(statement.lines), strict=True
            )
        ]
        subscriber = kept[0].subscriber if kept else None
        return ClosedStatement(statement, self._configs, traffic, subscriber, forward)


@asynccontextmanager
async def closed_month(
    cluster: Cluster, period: str, customer: str | None = None, *, hurry: bool = False
) -> AsyncIterator[Month]:
    """Yields a closed month's statements, or one customer's.

    With `hurry`, calls that the close did not count are not searched for in a long history.
    """
    topics, closes = cluster.topics, await read_manifests(cluster)
    if period not in closes:
        raise not_closed(period, closes)
    with closing(open_scratch_database(any_thread=True)) as spool:
        month = Month(spool, await stored_configs(cluster))
        for kind, topic in ((_STATEMENT, topics.statements), (_PARTICULARS, topics.particulars)):
            async for whose, value in month_records(cluster, topic, period, customer):
                month.add(whose, kind, value)
        if customer is not None and not len(month):
            raise no_statement(customer, period)
        if customer is None and len(month) != closes[period].statements:
            raise OperatingError(
                f"{period} was closed with {counted(closes[period].statements, 'statement')}, "
                f"but Kafka holds {len(month):,}. Run `reconcile`."
            )
        async for forward in balances_forward(cluster, period, customer):
            month.add(forward.customer, _FORWARD, pack(forward))
        if uncounted := {found.statement.customer for found in month if _lacks_counts(found)}:
            month.recounted = await recount(cluster, period, uncounted, hurry=hurry)
        yield month


async def read_closed(
    cluster: Cluster, period: str, customer: str, *, hurry: bool = False
) -> ClosedStatement:
    async with closed_month(cluster, period, customer, hurry=hurry) as month:
        found = list(month)
    return next((one for one in found if one.statement.customer == customer), found[0])


def no_statement(customer: str, period: str) -> OperatingError:
    return OperatingError(f"{customer!r} has no statement for {period}. Check --customer.")


def not_closed(period: str, closed: Collection[str]) -> OperatingError:
    others = f"The last closed is {max(closed)}." if closed else "No month has been."
    return OperatingError(f"{period} has not been closed. {others} See `close --dry-run`.")


def _lacks_counts(closed: ClosedStatement) -> bool:
    lines = zip(closed.statement.lines, closed.traffic, strict=True)
    return any(line.office and not traffic for line, traffic in lines)
