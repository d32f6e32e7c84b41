"""The parts of the index. Each is read from Kafka only when a question needs it."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import msgspec
from msgspec import Struct

from access_rater.history.index.origins import Place
from access_rater.history.index.outcomes import Placement, file_outcome, file_suspended, origin_term
from rating.identity import MONTH_BYTES
from rating.review.unbilled import unbilled_part
from rating.totals import Sheet
from streams.stages.monthly import HISTORY, ISSUED, TERMS
from streams.stages.sheets import SEPARATOR, SHEET
from topics.formats.ownership import LINES_PARTITION
from topics.formats.stored import unpack
from topics.names import Topics

ALL = "all"  # the label of a section's only shard


@dataclass(frozen=True, slots=True)
class Section:
    name: str
    topics: Callable[[Topics], Iterable[str]]  # several only if `file` is None
    file: Callable[[Any], Placement | None] | None  # None notes only which records there are
    latest: bool = False  # a record takes the place of any earlier one with its key
    prefixes: tuple[bytes, ...] = ()  # of the only keys that matter
    partition: int | None = None  # the only one that matters


class _Dated(Struct, gc=False):
    period: str


class _Statement(Struct):
    customer: str
    period: str
    lines: list[_Dated]


def customer_term(customer: str) -> str:
    return f"c{customer.lower()}"


def _statement(record: Any) -> Placement:
    part = msgspec.json.decode(record.value, type=_Statement)
    months = {part.period, *(line.period for line in part.lines)}
    return Placement(" ".join(sorted(months)), [customer_term(part.customer)])


def _resolved(record: Any) -> Placement:
    place = msgspec.json.decode(record.key, type=Place)
    return Placement(ALL, [origin_term(place)], place if unpack(record.value, int) > 1 else None)


def _total(record: Any) -> Placement:
    return Placement(msgspec.json.decode(record.key, type=list[str])[1])


def _office_sheet(record: Any) -> Placement | None:
    _, period, office = record.key.split(SEPARATOR)
    return Placement(period.decode()) if office else None


def _unbilled_sheet(record: Any) -> Placement | None:
    if record.key.endswith(SEPARATOR):
        return None
    return Placement(ALL, withdrawn=not unbilled_part(unpack(record.value, Sheet)).sums)


def _issued(record: Any) -> Placement:
    return Placement(record.key.removeprefix(ISSUED)[:MONTH_BYTES].decode())


RATED = Section("rated", lambda t: [t.rated], file_outcome)
SKIPPED = Section("skipped", lambda t: [t.skipped], file_outcome)
SUSPENSE = Section("suspense", lambda t: [t.suspense], file_suspended)
RESOLVED = Section("resolved", lambda t: [t.resolved], _resolved)
STATEMENTS = Section("statements", lambda t: [t.statements], _statement)
INPUTS = Section("inputs", lambda t: t.inputs.values(), None)
TOTALS = Section("totals", lambda t: [t.totals], _total, latest=True)
SHEETS = Section(
    "sheets", lambda t: [t.total.changelog], _office_sheet, latest=True, prefixes=(SHEET,)
)
UNBILLED = Section(
    "unbilled", lambda t: [t.total.changelog], _unbilled_sheet, latest=True, prefixes=(SHEET,)
)
CHARGES = Section("charges", lambda t: [t.rate.changelog], _issued, latest=True, prefixes=(ISSUED,))
LINES = Section(
    "lines",
    lambda t: [t.rate.changelog],
    lambda record: Placement(ALL),
    latest=True,
    prefixes=(HISTORY, TERMS),
    partition=LINES_PARTITION,
)
OUTCOMES = (RATED, SKIPPED, SUSPENSE)
SECTIONS = (*OUTCOMES, RESOLVED, STATEMENTS, INPUTS, TOTALS, SHEETS, UNBILLED, CHARGES, LINES)
