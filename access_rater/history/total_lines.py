"""Finds what is behind total lines: the statements that billed them, and their events."""

from collections import defaultdict
from collections.abc import AsyncIterator, Iterable
from dataclasses import dataclass
from decimal import Decimal

import orjson

from access_rater.history.index import Wanted
from access_rater.history.index.ledgers import statements_of, totals_of
from access_rater.history.outcomes import history
from access_rater.history.suspense import place_of
from access_rater.support.rows import Row
from rating.errors import OperatingError
from rating.explaining import Explanation, explain_line
from rating.money import shortest
from rating.outcomes import Rated, Share
from rating.statements import Statement, StatementLine
from rating.totals import TotalLine
from topics.client.cluster import Cluster
from topics.formats.results import encode

EVENT_COLUMNS = (
    "id",
    "type",
    "at",
    "office",
    "calling_number",
    "called_number",
    "duration_ms",
    "decided_by",
    "piu",
    "pvu",
    "period",
    "element",
    "jurisdiction",
    "rate",
    "quantity",
    "unit",
    "entry",
    "revision",
    "origin",
    "config",
    "note",
    "state",
)
_Name = tuple[str, str, str | None, str, str, str | None, Decimal | None]


@dataclass(frozen=True, slots=True)
class LineChoice:
    """Some of one customer's lines. `statement` is the month of a statement that they are on."""

    customer: str
    period: str | None = None
    statement: str | None = None
    office: str | None = None
    element: str | None = None
    jurisdiction: str | None = None
    rate: Decimal | None = None
    state: str | None = None

    def includes(self, line: TotalLine) -> bool:
        texts = zip(
            (self.office, self.element, self.jurisdiction, self.state),
            (line.office or "", line.element, line.jurisdiction, line.state or ""),
            strict=True,
        )
        return all(wanted is None or wanted.lower() == has.lower() for wanted, has in texts) and (
            self.rate is None or self.rate == _name(line, line)[-1]
        )


async def chosen_lines(
    cluster: Cluster, choice: LineChoice
) -> tuple[list[TotalLine], list[Statement]]:
    """Returns the chosen lines, and all of the customer's statements."""
    statements = await statements_of(cluster, choice.customer)
    billed = {_name(x, x) for s in statements if s.period == choice.statement for x in s.lines}
    months = {name[1] for name in billed} if choice.statement else None
    lines = await totals_of(cluster, [choice.period] if choice.period else months, choice.customer)
    lines = [line for line in lines if choice.includes(line)]
    if choice.statement:
        lines = [line for line in lines if _name(line, line) in billed]
    if not lines:
        raise OperatingError("no line fits these options. `totals` and `statement` list them.")
    return lines, statements


def explain_lines(lines: Iterable[TotalLine], statements: Iterable[Statement]) -> list[Explanation]:
    billed: defaultdict[_Name, list[tuple[Statement, StatementLine]]] = defaultdict(list)
    for statement in statements:
        for part in statement.lines:
            billed[_name(part, part)].append((statement, part))
    return [explain_line(line, billed[_name(line, line)]) for line in lines]


class EventsBehind:
    """A row for each share that fed the lines, reversals too, so that quantities add up."""

    def __init__(self, lines: list[TotalLine]) -> None:
        self._marks = {encode(line.customer) for line in lines}
        self._wanted = Wanted({line.period for line in lines})
        self._unfound = {_name(line, line): Decimal(line.exact_quantity) for line in lines}

    @property
    def add_up(self) -> bool:
        """Whether the rows given so far make each line's exact quantity."""
        return not any(self._unfound.values())

    async def rows(self, cluster: Cluster) -> AsyncIterator[Row]:
        def might_match(raw: bytes) -> bool:
            return any(mark in raw for mark in self._marks)

        async for entry in history(cluster, "Searching", might_match, self._wanted):
            if isinstance(record := entry.record, Rated):
                for share in record.shares:
                    if (name := _name(record, share)) in self._unfound:
                        self._unfound[name] -= share.quantity
                        yield _row(record, share)


def _name(
    where: TotalLine | StatementLine | Rated, what: TotalLine | StatementLine | Share
) -> _Name:
    rate = None if what.rate is None else Decimal(what.rate)
    whose = where.customer, where.period, where.office
    return *whose, what.element, what.jurisdiction, what.other_state, rate


def _row(record: Rated, share: Share) -> Row:
    event = orjson.loads(bytes(record.event) or b"null") or {}
    return {name: getattr(record, name, event.get(name)) for name in EVENT_COLUMNS} | {
        "at": record.at.isoformat(timespec="milliseconds"),
        "element": share.element,
        "jurisdiction": share.jurisdiction,
        "rate": share.rate,
        "quantity": shortest(share.quantity),
        "unit": share.unit,
        "origin": place_of(record.origin),
    }
