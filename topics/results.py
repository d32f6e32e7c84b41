"""The public records, as JSON."""

from functools import cache
from typing import Any, TypeVar

import msgspec

from rating.activity import Day
from rating.errors import OperatingError
from rating.totals import TotalLine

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


def day_key(day: Day) -> bytes:
    return encode((day.customer, day.day, day.office))


@cache
def _decoder(shape: Any) -> msgspec.json.Decoder[Any]:
    return msgspec.json.Decoder(shape)
