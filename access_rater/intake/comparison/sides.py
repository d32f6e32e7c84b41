"""Rates one side's files as `rate` would, and gives its calls."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, field
from datetime import datetime
from decimal import Decimal
from pathlib import Path

import msgspec

from access_rater.sources import Source
from access_rater.sources.slices import rated_slices
from access_rater.sources.text.cells import in_ms
from rating.company import Company
from rating.comparison.calls import Recorded
from rating.events import Call, call_times
from rating.inputs import Origin, Problem, Readable, Received
from rating.outcomes import Rated, Suspended
from rating.rater import Rater
from streams.rocks import Rocks
from topics.formats.decoding import read
from topics.formats.fields import EPOCH

_decode_call = msgspec.json.Decoder(Call).decode


@dataclass(slots=True)
class Side:
    files: Sequence[Path]
    source: Source | None = None
    # These are known once it has been read.
    counts: Counter[str] = field(default_factory=Counter)  # the outcomes of its records
    unreadable: int = 0  # suspended records that show no call, and so are not compared
    unpriced: int = 0  # calls that have minutes with no rate


def calls_of(
    side: Side, batches: Iterable[list[Received]], rater: Rater, folder: Path
) -> Iterator[Recorded]:
    with closing(Rocks(folder)) as memory:
        for batch in rated_slices(batches, rater, memory):
            side.counts.update(batch.counts())
            for rated in batch.rated:
                if rated.type == "cdr":
                    side.unpriced += any(s.rate is None and s.quantity for s in rated.shares)
                    yield _rated(rated)
            for suspended in batch.suspended:
                if call := _suspended(suspended, rater.config.company):
                    yield call
                else:
                    side.unreadable += suspended.type in (None, "", "cdr")


def _rated(rated: Rated) -> Recorded:
    call = _decode_call(rated.event)
    start_ms, billed_ms = in_ms(rated.at - EPOCH), rated.duration_ms
    return Recorded(
        start_ms,
        start_ms + (billed_ms or 0) + (rated.overlap_ms or 0),
        *_numbers(call),
        customer=rated.customer,
        billed_ms=billed_ms or 0,
        amount=Decimal(rated.amount or 0),
        element=rated.element,
        jurisdictions=" ".join(sorted({s.jurisdiction for s in rated.shares if s.quantity})),
        id=rated.id,
        place=_place(rated.origin),
        channel=f"{rated.office}/{call.carrier_channel}" if call.carrier_channel else "",
    )


def _suspended(suspended: Suspended, company: Company) -> Recorded | None:
    """Returns the call in a suspended record, if one can be read.

    It bills nothing, but it explains a call that the other side would seem to have alone.
    """
    reading = read(Received(suspended.type or "", suspended.raw_base64, suspended.origin))
    if not (isinstance(reading, Readable) and isinstance(call := reading.event, Call)):
        return None
    if not (times := [in_ms(at - EPOCH) for at in call_times(call) if at]):
        return None
    day = datetime.fromtimestamp(min(times) // 1000, company.timezone).date()
    customer = company.customer_of(call, day)
    return Recorded(
        min(times),
        max(*times, min(times) + (call.duration_ms or 0)),
        *_numbers(call),
        customer="" if isinstance(customer, Problem) else customer.id,
        suspended=suspended.reason,
        id=call.id,
        place=_place(suspended.origin),
    )


def _numbers(call: Call) -> tuple[str, str, str]:
    """Returns the calling, called and routing numbers. A word such as `anonymous` is empty."""
    numbers = (call.calling_number, call.called_number, call.routing_number)
    calling, called, routed = (n if n and n[-1].isdigit() and n.strip("0") else "" for n in numbers)
    return calling, called, routed


def _place(origin: Origin) -> str:
    return f"{origin.file}:{origin.line}"
