"""What the stages send each other on the internal topics."""

from msgspec import Struct

from rating.activity import Day
from rating.inputs import Received
from rating.totals import Sheet
from topics.stored import unpack_any


class Message(Struct, array_like=True, tag=True, gc=False):
    """A message's class name is its stored tag."""


class Events(Message):
    """Input records, on their way to the partition that owns their identities."""

    records: list[Received]


class Sums(Message):
    """What one batch adds to some customers' totals."""

    sheets: list[Sheet]
    days: list[Day]


ToRate = Events
ToTotal = Sums


def read_for_rate(data: bytes) -> ToRate:
    message: ToRate = unpack_any(data, ToRate)
    return message


def read_for_total(data: bytes) -> ToTotal:
    message: ToTotal = unpack_any(data, ToTotal)
    return message
