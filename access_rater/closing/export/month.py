"""Writes a month's rated usage, total lines and statement lines."""

from collections.abc import AsyncIterator
from contextlib import closing
from dataclasses import dataclass
from decimal import Decimal
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from msgspec.structs import asdict

from access_rater.history.index import Index, Wanted
from access_rater.history.index.outcomes import numbers_in
from access_rater.history.index.sections import RATED, STATEMENTS, TOTALS
from access_rater.history.suspense import place_of
from access_rater.support.scratch import open_scratch_database, scratch_folder
from rating.errors import ConfigError, OperatingError
from rating.money import plain
from rating.outcomes import Rated
from rating.statements import Statement
from rating.totals import TotalLine
from topics.client.cluster import Cluster
from topics.client.statements import read_manifests
from topics.formats.results import decode

Row = dict[str, Any]


@dataclass(frozen=True, slots=True)
class Exported:
    rows: dict[Path, int]  # by file
    adds_up: bool  # whether the shares make the lines' exact quantities


def check_installed() -> None:
    if find_spec("pyarrow") is None:
        raise ConfigError(
            "Parquet is written by pyarrow, which is large and so not installed by default. "
            "Install it with: pip install 'access-rater[export]'"
        )


async def export_month(cluster: Cluster, period: str, out: Path) -> Exported:
    """Writes the three files, which replace any that are there only once all are complete."""
    check_installed()
    from access_rater.closing.export import tables

    month = _Month(cluster, period)
    files = (
        ("rated-usage.parquet", tables.RATED_USAGE, month.rated_usage),
        ("total-lines.parquet", tables.TOTAL_LINES, month.total_lines),
        ("statement-lines.parquet", tables.STATEMENT_LINES, month.statement_lines),
    )
    counts = {}
    out.mkdir(parents=True, exist_ok=True)  # noqa: ASYNC240
    with scratch_folder(".export-", inside=out) as drafts:
        for name, columns, rows in files:
            with closing(tables.Table(drafts / name, columns)) as table:
                async for row in rows():
                    table.add(row)
                table.flush()
            counts[out / name] = table.count
        if not any(counts.values()):
            raise OperatingError(
                f"nothing has been rated or billed for {period}. `totals` lists the months."
            )
        for path in counts:
            (drafts / path.name).replace(path)
    return Exported(counts, not any(month.unmatched.values()))


class _Month:
    def __init__(self, cluster: Cluster, period: str) -> None:
        self.unmatched: dict[tuple[str, str], Decimal] = {}  # by element and unit
        self._cluster, self._period = cluster, period
        self._index, self._wanted = Index(cluster), Wanted([period])

    async def rated_usage(self) -> AsyncIterator[Row]:
        async for chunk in self._index.read(RATED, self._wanted, doing="Exporting usage"):
            for record in (decode(found.value, Rated) for found in chunk.records):
                if record.period != self._period:
                    continue
                for share in record.shares:
                    self._count(share.element, share.unit, share.quantity)
                shares = [asdict(s) | {"quantity": plain(s.quantity)} for s in record.shares]
                event, origin = bytes(record.event), place_of(record.origin) or None
                more = {"shares": shares, "event": event.decode(), "origin": origin}
                yield asdict(record) | asdict(numbers_in(event)) | more

    async def total_lines(self) -> AsyncIterator[Row]:
        """Yields each line's latest value. They wait on disk, since subscribers have many."""
        with closing(open_scratch_database()) as scratch:
            scratch.execute("CREATE TABLE lines (name PRIMARY KEY, line)")
            async for chunk in self._index.read(TOTALS, self._wanted, doing="Exporting totals"):
                rows = ((record.key, record.value) for record in chunk.records)
                scratch.executemany("REPLACE INTO lines VALUES (?, ?)", rows)
            for (value,) in scratch.execute("SELECT line FROM lines ORDER BY name"):
                if value and (line := decode(value, TotalLine)).period == self._period:
                    self._count(line.element, line.unit, -Decimal(line.exact_quantity))
                    yield asdict(line) | {
                        "quantity": str(line.quantity),
                        "quantity_rounding": line.rounding.quantity,
                        "amount_rounding": line.rounding.amount,
                    }

    async def statement_lines(self) -> AsyncIterator[Row]:
        """Yields the lines of the month's statements, and what later ones billed for its usage."""
        closed = await read_manifests(self._cluster)
        async for chunk in self._index.read(STATEMENTS, self._wanted, doing="Exporting bills"):
            for part in (decode(record.value, Statement) for record in chunk.records):
                for line in part.lines if part.period in closed else ():
                    if self._period in (part.period, line.period):
                        yield asdict(line) | {
                            "quantity": str(line.quantity),
                            "statement": part.number,
                            "statement_period": part.period,
                            "bill_date": part.bill_date,
                        }

    def _count(self, element: str, unit: str, quantity: Decimal) -> None:
        self.unmatched[element, unit] = self.unmatched.get((element, unit), 0) + quantity
