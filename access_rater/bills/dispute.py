"""The calls behind some lines, as a file for the carrier, without the company's internal fields."""

from collections import defaultdict
from collections.abc import AsyncIterator
from contextlib import closing
from decimal import Decimal
from zoneinfo import ZoneInfo

import orjson

from access_rater.bills.calls import Window, matches_quantity, usage_in, window_of
from access_rater.history.index import Wanted
from access_rater.support.rows import Row
from access_rater.support.scratch import open_scratch_database
from rating.bills.names import JURISDICTIONS, element_name
from rating.bills.traffic import LineName, line_name
from rating.errors import OperatingError
from rating.money import shortest
from rating.outcomes import Rated, Share
from rating.statements import Statement, StatementLine
from rating.totals import TotalLine
from topics.client.bills import stored_configs
from topics.client.cluster import Cluster

DISPUTE_COLUMNS = (
    "date",
    "time",
    "time_zone",
    "office",
    "cic",
    "trunk_group",
    "calling_number",
    "called_number",
    "seconds",
    "rate_element",
    "jurisdiction",
    "placed_by",
    "piu",
    "pvu",
    "billed_seconds",
    "billed_queries",
    "rate",
    "entry",
)
_PLACED_BY = {"call-detail": "call detail", "factor": "PIU"}
_Name = tuple[str, str, str | None, LineName]


class DisputedCalls:
    """The calls behind some lines: those that a `statement` billed, or else those that stand."""

    def __init__(self, lines: list[TotalLine], statement: Statement | None) -> None:
        self._lines = {_name(line, line): line for line in lines if line.office}
        self._statement = statement
        self._found: defaultdict[_Name, Decimal] = defaultdict(Decimal)
        if not self._lines:
            raise OperatingError("these lines are not usage, so no calls are behind them.")

    @property
    def add_up(self) -> bool:
        """Whether the rows, once all have been given, make each line's quantity."""
        if self._statement is None:
            lines = self._lines.items()
            return all(self._found[name] == Decimal(line.exact_quantity) for name, line in lines)
        billed = (line for line in self._statement.lines if _name(line, line) in self._lines)
        return all(matches_quantity(self._found[_name(line, line)], line) for line in billed)

    async def rows(self, cluster: Cluster) -> AsyncIterator[Row]:
        """Yields the calls in order of time. A charge and its own reversal are both left out."""
        window = await window_of(cluster, self._statement.period) if self._statement else None
        window = window or Window(await cluster.end_offsets(cluster.topics.rated))
        configs = await stored_configs(cluster)
        with closing(open_scratch_database()) as spool:
            spool.execute("CREATE TABLE calls (share PRIMARY KEY, at, row)")
            customers, months = {n[0] for n in self._lines}, {n[1] for n in self._lines}
            async for record in usage_in(cluster, window, customers, Wanted(months)):
                for share in record.shares:
                    if (name := _name(record, share)) not in self._lines:
                        continue
                    self._found[name] += share.quantity
                    key = repr((record.key, record.revision, name))
                    if not spool.execute("DELETE FROM calls WHERE share = ?", (key,)).rowcount:
                        row = _row(record, share, configs(record.config).company.timezone)
                        values = key, record.at.timestamp(), orjson.dumps(row)
                        spool.execute("INSERT INTO calls VALUES (?, ?, ?)", values)
            for (packed,) in spool.execute("SELECT row FROM calls ORDER BY at, share"):
                yield orjson.loads(packed)


def _name(
    where: TotalLine | StatementLine | Rated, what: TotalLine | StatementLine | Share
) -> _Name:
    return where.customer, where.period, where.office, line_name(what)


def _row(record: Rated, share: Share, zone: ZoneInfo) -> Row:
    event, at = orjson.loads(bytes(record.event)), record.at.astimezone(zone)
    timed = record.duration_ms is not None
    return {
        "date": at.date().isoformat(),
        "time": at.time().isoformat("milliseconds"),
        "time_zone": at.tzname(),
        "office": record.office,
        **{
            name: event.get(name)
            for name in ("cic", "trunk_group", "calling_number", "called_number")
        },
        "seconds": shortest(Decimal(abs(record.duration_ms or 0)) / 1000) if timed else None,
        "rate_element": element_name(share.element),
        "jurisdiction": JURISDICTIONS[share.jurisdiction],
        "placed_by": _PLACED_BY.get(record.decided_by or ""),
        "piu": record.piu if record.decided_by == "factor" else None,
        "pvu": record.pvu if timed else None,
        "billed_seconds": shortest(share.quantity / 1000) if timed else None,
        "billed_queries": None if timed else shortest(share.quantity),
        "rate": share.rate,
        "entry": "charge" if record.entry == "charge" else "credit",
    }
