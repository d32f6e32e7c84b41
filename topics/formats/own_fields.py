"""Learns the fields that senders add to their events, so that later events are decoded at once."""

import re
from collections.abc import Iterable
from decimal import Decimal
from typing import Any

import msgspec

from rating.events import UsageEvent
from topics.formats.formerly import FORMERLY
from topics.formats.wrappers import DELETED_MARK

MAX_NAMES = 100
_is_plain = re.compile(r"[\w@$. -]{1,64}", re.ASCII).fullmatch
_MEANINGFUL = {"type", FORMERLY, DELETED_MARK}


class OwnFields:
    """Of one type of event. What is learnt changes how quickly an event is read, and no more."""

    def __init__(self, shape: type[UsageEvent]) -> None:
        self._shape = shape
        self._names: frozenset[str] = frozenset()
        self._decoder: msgspec.json.Decoder[Any] | None = None

    def learn(self, ignored: Iterable[str]) -> None:
        """Takes names that are no spelling of any of the event's own."""
        new = {name for name in ignored if name not in self._names and name not in _MEANINGFUL}
        names = self._names.union(filter(_is_plain, new))
        if len(self._names) < len(names) <= MAX_NAMES:
            self._names, self._decoder = names, _decoder(self._shape, names)

    def decode(self, body: bytes) -> UsageEvent:
        """Raises as msgspec does, for an event with any other field."""
        if self._decoder is None:
            raise ValueError("nothing has been learnt")
        return msgspec.convert(self._decoder.decode(body), self._shape, from_attributes=True)


def _decoder(shape: type[UsageEvent], ignored: Iterable[str]) -> msgspec.json.Decoder[Any]:
    fields = [
        (f"own_{number}", Any, msgspec.field(default=None, name=name))
        for number, name in enumerate(ignored)
    ]
    tag = shape.__struct_config__.tag
    wider = msgspec.defstruct("Wider", fields, bases=(shape,), kw_only=True, tag=tag)
    return msgspec.json.Decoder(wider, float_hook=Decimal)
