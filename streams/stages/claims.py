"""How the rate stage's table holds identities: in packs of one month, each under its own key."""

from bisect import bisect_right
from itertools import islice, takewhile

from rating.identity import MONTH_BYTES
from streams.state import DROP, PACK
from streams.step import Step

_CLAIMS_PER_PACK = 10_000
_PACKS_PER_SWEEP = 5000


def store_claims(claims: dict[bytes, bytes], batch_offset: int, step: Step) -> None:
    """No two batches start at one offset, so compaction never replaces a pack."""
    slots = sorted(claims)
    while slots:
        month = slots[0][:MONTH_BYTES]
        end = bisect_right(slots, month, key=lambda slot: slot[:MONTH_BYTES])
        for number, at in enumerate(range(0, end, _CLAIMS_PER_PACK)):
            some = {slot: claims[slot] for slot in slots[at : min(at + _CLAIMS_PER_PACK, end)]}
            step.put(b"%s%s/%d/%d" % (PACK, month, batch_offset, number), some)
        del slots[:end]


def drop_claims(floor: str, step: Step) -> None:
    """Deletes the claims of `floor` and every earlier month from the table."""
    step.put(DROP + b"claims", (b"0", floor.encode() + b"\xff"))


def sweep_packs(floor: str, step: Step) -> bool:
    """Deletes some of those months' packs from the changelog. True if there may be more."""
    end = PACK + floor.encode() + b"\xff"
    expired = list(islice(takewhile(lambda key: key < end, step.keys(PACK)), _PACKS_PER_SWEEP))
    for key in expired:
        step.delete(key)
    return len(expired) == _PACKS_PER_SWEEP
