"""Sends what a batch adds to the totals to the partitions that own its customers."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from functools import cache, partial
from typing import TypeVar

from rating.bills.traffic import SheetTraffic
from rating.increments.kinds import Kind
from rating.increments.rows import Figures, packed
from rating.increments.summing import Increments
from rating.totals import Sheet
from streams.step import Step
from topics.client.sending import packs
from topics.formats.messages import Sums, SumsByKind
from topics.formats.ownership import customer_partition

T = TypeVar("T")
_Rows = Iterable[tuple[Kind, bytes, Figures]]


def send_by_kind(rows: _Rows, step: Step, topic: str) -> None:
    items = ((of.customer, some) for of, kind, figures in rows for some in packed(kind, figures))
    _send(items, SumsByKind, step, topic)


def send_by_sheet(rows: _Rows, step: Step, topic: str) -> None:
    """As the first release reads them."""
    added = Increments()
    for _, kind, figures in rows:
        added.add_rows(kind, figures)
    _send(((part[0].customer, part) for part in added.sheets()), _with_traffic, step, topic)
    _send(((day.customer, day) for day in added.days()), partial(Sums, []), step, topic)


def _with_traffic(parts: list[tuple[Sheet, SheetTraffic]]) -> Sums:
    """A sheet and its traffic travel together, so that no close comes between them."""
    return Sums([sheet for sheet, _ in parts], [], [counts for _, counts in parts if counts.lines])


def _send(
    items: Iterable[tuple[str, T]], wrap: Callable[[list[T]], object], step: Step, topic: str
) -> None:
    owner_of = cache(partial(customer_partition, partitions=step.partitions))
    owned: defaultdict[int, list[T]] = defaultdict(list)
    for customer, item in items:
        owned[owner_of(customer)].append(item)
    for owner, some in owned.items():
        for message in packs(some, wrap):
            step.send(topic, None, message, owner)
