"""Rates a whole input with no broker, so that each record has one outcome and none is reversed."""

import struct
from collections.abc import Iterable, Iterator
from datetime import UTC, datetime
from itertools import count, islice

import msgspec

from access_rater.support.progress import progress
from rating.batch import SLICE, Batch, slices
from rating.channels import span_of
from rating.inputs import Readable, Received
from rating.outcomes import Rated
from rating.rater import Rater
from streams.rocks import Rocks
from topics.formats.decoding import read
from topics.formats.results import decode, encode

# Beside the claims, whose keys start with a month. Rows sort by their right to a channel's time.
_ROW, _COPY, _END = b"\xf0", b"\xf1", b"\xf2"
_ORDER = struct.Struct(">QQ?23s")
_decode_copy = msgspec.msgpack.Decoder(Received).decode


class _Later:
    """A row on a carrier's channel waits until all are known, and so do its copies."""

    def of_identity(self, reading: Readable) -> None:
        return None

    def of_channels(self, office: str) -> int:
        return 0


def rated_slices(batches: Iterable[list[Received]], rater: Rater, memory: Rocks) -> Iterator[Batch]:
    """A few outcomes at a time, which must be dealt with before the next are asked for."""
    numbers = count()
    for records in batches:
        batch, waiting = Batch(memory, datetime.now(UTC), homes=_Later()), []
        for some in slices(records):
            batch.rate([read(received) for received in some], rater)
            waiting += [(_place(whole), encode(whole)) for _, whole in batch.handed]
            waiting += [
                (_COPY + next(numbers).to_bytes(8), msgspec.msgpack.encode(received))
                for _, received in batch.passed
            ]
            yield batch
            batch.clear()
        memory.put_many(sorted(batch.claims.items()))
        memory.put_many(waiting)
    if total := sum(1 for _ in memory.scan(_ROW, _END)):
        yield from _channels(memory, rater, total)


def _channels(memory: Rocks, rater: Rater, total: int) -> Iterator[Batch]:
    waiting = memory.scan(_ROW, _END)
    with progress("Counting channel time", total, "records") as bar:
        while some := list(islice(waiting, SLICE)):
            batch = Batch(memory, datetime.now(UTC))
            for key, value in some:
                if key.startswith(_ROW):
                    batch.channels.receive(decode(value, Rated), rater)
                else:
                    batch.rate([read(_decode_copy(value))], rater)
            yield batch
            memory.put_many(batch.claims.items())
            bar.advance(len(some))


def _place(whole: Rated) -> bytes:
    start_ms, minus_length_ms, unanswered, slot = span_of(whole)
    return _ROW + _ORDER.pack(start_ms, 2**63 + minus_length_ms, unanswered, slot)
