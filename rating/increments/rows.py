"""Rated records as rows, by kind."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any

import msgspec
from msgspec import Raw

from rating.bills.traffic import is_revised
from rating.increments.kinds import Kind, PatternedShares, kind_of, opened
from rating.outcomes import Rated

# Row after row: the office, the day's ordinal, the length in milliseconds, and the amount.
Figures = list[Any]
Packed = tuple[bytes, Raw]  # a kind, and the figures of some of its rows

_FIGURES_PER_PACK = 4000
_encode = msgspec.msgpack.Encoder().encode
unpacked = msgspec.msgpack.Decoder(list[str | int | None]).decode


class Rows:
    def __init__(self) -> None:
        self._by_kind: defaultdict[bytes, Figures] = defaultdict(list)

    def add(self, records: Iterable[Rated], last_closed: str = "", *, counted: bool = True) -> None:
        """Records that are not `counted`, such as monthly charges, have no traffic behind them."""
        by_kind = self._by_kind
        for r in records:
            revised = r.period <= last_closed and is_revised(r, last_closed)
            if type(shares := r.shares) is not PatternedShares or revised or not counted:
                kind = kind_of(r, counted=counted, revised=revised)
            elif not (kind := shares.pattern.kind):
                kind = shares.pattern.kind = kind_of(r)
            by_kind[kind] += r.office, r.day.toordinal(), r.duration_ms or 0, r.amount

    def in_order(self) -> list[tuple[Kind, bytes, Figures]]:
        """Each kind, open and packed, with its rows, in the order in which they first came."""
        return [(opened(kind), kind, figures) for kind, figures in self._by_kind.items()]


def packed(kind: bytes, figures: Figures) -> list[Packed]:
    if len(figures) <= _FIGURES_PER_PACK:
        return [(kind, Raw(_encode(figures)))]
    starts = range(0, len(figures), _FIGURES_PER_PACK)
    return [(kind, Raw(_encode(figures[at : at + _FIGURES_PER_PACK]))) for at in starts]
