"""How the rate stage's table holds identities: in packs of one month, each under its own key."""

from itertools import groupby, islice

from rating.identity import MONTH_BYTES
from streams.state import PACK
from streams.step import Step

_CLAIMS_PER_PACK = 10_000


def store_claims(claims: dict[bytes, bytes], batch_offset: int, step: Step) -> None:
    """No two batches start at one offset, so compaction never replaces a pack."""
    for month, slots in groupby(sorted(claims), key=lambda slot: slot[:MONTH_BYTES]):
        number = 0
        while some := {slot: claims[slot] for slot in islice(slots, _CLAIMS_PER_PACK)}:
            step.put(b"%s%s/%d/%d" % (PACK, month, batch_offset, number), some)
            number += 1
