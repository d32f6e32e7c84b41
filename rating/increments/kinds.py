"""All that a record adds to the totals, but for its office, day, length and amount."""

from decimal import Decimal
from functools import lru_cache

import msgspec
from msgspec import Struct

from rating.activity import tally_name
from rating.outcomes import Jurisdiction, Rated, Rounding, Share

_MAX_DIGITS = 12  # a longer part of a millisecond may have been rounded


class Part(Struct, array_like=True, gc=False):
    """A share, for one millisecond or for one record."""

    element: str
    jurisdiction: Jurisdiction
    rate: str | None
    unit: str
    rounding: Rounding | None
    other_state: str | None
    quantity: Decimal


class Kind(Struct, array_like=True, gc=False):
    """It is stored, so it may only gain fields at its end."""

    customer: str
    period: str
    state: str | None
    config: str
    piu: int | None  # None where call detail placed the call
    pvu: int | None
    tally: str
    sign: int  # -1 for a reversal
    counted: bool  # among its line's traffic, as a monthly charge is not
    revised: bool
    per_ms: bool  # its parts are for each millisecond, and not for each record
    parts: list[Part]

    def state_of(self, part: Part) -> str | None:
        return self.state if part.jurisdiction == "intrastate" else None


class Pattern:
    """Stands for the terms of some charges. The first of them to be summed fills in its kind."""

    __slots__ = ("kind",)

    def __init__(self) -> None:
        self.kind = b""


class PatternedShares(list[Share]):
    """The shares of a charge that is just as it was priced, so that it is of its pattern's kind.

    Whatever changes a charge's customer, terms or length must give it a new list of shares.
    """

    __slots__ = ("pattern",)
    pattern: Pattern


_encode = msgspec.msgpack.Encoder().encode
_decode = msgspec.msgpack.Decoder(Kind).decode


def kind_of(r: Rated, *, counted: bool = True, revised: bool = False) -> bytes:
    """Packed, since bytes are quick to compare and to send."""
    ms = Decimal(r.duration_ms or 1)
    per_ms, parts = bool(r.duration_ms), []
    for s in r.shares:
        each = s.quantity / ms
        per_ms = per_ms and each * ms == s.quantity and len(str(each)) < _MAX_DIGITS
        parts.append(
            Part(s.element, s.jurisdiction, s.rate, s.unit, s.rounding, s.other_state, each)
        )
    if not per_ms:
        for part, share in zip(parts, r.shares, strict=True):
            part.quantity = share.quantity
    piu = r.piu if r.decided_by == "factor" else None
    sign = 1 if r.entry == "charge" else -1
    return _encode(
        Kind(
            r.customer, r.period, r.state, r.config, piu, r.pvu, tally_name(r),
            sign, counted, revised, per_ms, parts,
        )
    )  # fmt: skip


@lru_cache(8192)
def opened(kind: bytes) -> Kind:
    return _decode(kind)
