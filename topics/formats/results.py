"""The public records, as JSON."""

from functools import cache
from typing import Any, TypeVar

import msgspec

from rating.activity import Day
from rating.corrections import Held
from rating.errors import OperatingError
from rating.inputs import Origin, Readable, Received
from rating.money import plain
from rating.outcomes import Rated, Skipped
from rating.statements import Statement
from rating.totals import TotalLine
from topics.formats.decoding import read_again
from topics.formats.messages import Holder

T = TypeVar("T")

encode = msgspec.json.Encoder().encode


def decode(data: bytes, shape: type[T]) -> T:
    kind: Any = shape
    try:
        value: T = _decoder(kind).decode(data)
    except msgspec.DecodeError as error:
        raise OperatingError(
            f"a record is not a {shape.__name__} of this release: {error}"
        ) from None
    return value


def total_key(line: TotalLine) -> bytes:
    return encode(line.name)


def encode_day(day: Day) -> bytes:
    """msgspec would write a very small amount with an exponent, and a zero with its sign."""
    written = encode(day)
    if b"E" not in written[written.rindex(b'"tallies"') :] and b'"-0' not in written:
        return written
    record = msgspec.to_builtins(day)
    for kind, tally in day.tallies.items():
        record["tallies"][kind]["amount"] = plain(tally.amount)
    return encode(record)


def day_key(day: Day) -> bytes:
    return encode((day.customer, day.day, day.office))


@cache
def _decoder(shape: Any) -> msgspec.json.Decoder[Any]:
    return msgspec.json.Decoder(shape)


def origin_key(origin: Origin) -> bytes:
    return encode((origin.topic, origin.partition, origin.offset))


def statement_key(part: Statement) -> bytes:
    return f"{part.customer}/{part.period}/{part.part}".encode()


def held_by(holder: Holder) -> Held:
    return held(decode(holder.record, Rated) if holder.charged else decode(holder.record, Skipped))


def held(record: Rated | Skipped) -> Held:
    return Held(record, reading_of(record))


def reading_of(record: Rated | Skipped) -> Readable:
    """Reads a record's event again."""
    received = Received(record.type or "", bytes(record.event), record.origin, 0, record.attempt)
    reading = read_again(received)
    assert isinstance(reading, Readable), "an event that was read once can always be read"
    return reading
