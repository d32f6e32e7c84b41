"""What a stage wants done with one batch. Nothing happens until its lane commits it."""

import heapq
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple, Protocol, TypeVar

from streams.state import State
from topics.client.fetching import Chunk, Limit
from topics.client.record_batches import Batches, Outgoing
from topics.formats.stored import pack, unpack
from topics.names import Stage

T = TypeVar("T")


class Step:
    """Reads see the step's own writes."""

    def __init__(self, state: State, partition: int, partitions: int) -> None:
        self.state = state
        self.partition = partition
        self.partitions = partitions
        self.sends: defaultdict[tuple[str, int], list[Outgoing]] = defaultdict(list)
        self.batches: dict[tuple[str, int], Batches] = {}  # where these take the place of `sends`
        self.changes: dict[bytes, bytes | None] = {}
        self.after_commit: list[Callable[[], None]] = []

    def send(self, topic: str, key: bytes | None, value: bytes, to: int | None = None) -> None:
        """To this step's own partition number, unless `to` names another."""
        self.send_many(topic, [(key, value)], to)

    def send_many(self, topic: str, records: Sequence[Outgoing], to: int | None = None) -> None:
        target = topic, self.partition if to is None else to
        (self.batches if target in self.batches else self.sends)[target].extend(records)

    def get(self, key: bytes, shape: type[T]) -> T | None:
        stored = self.changes[key] if key in self.changes else self.state.get(key)
        return None if stored is None else unpack(stored, shape)

    def get_many(self, keys: Sequence[bytes], shape: type[T]) -> Iterator[T | None]:
        for key, stored in zip(keys, self.state.get_many(keys), strict=True):
            stored = self.changes.get(key, stored)
            yield None if stored is None else unpack(stored, shape)

    def put(self, key: bytes, value: object) -> None:
        self.changes[key] = pack(value)

    def delete(self, key: bytes) -> None:
        self.changes[key] = None

    def keys(self, prefix: bytes, start: bytes = b"") -> Iterator[bytes]:
        """The keys under `prefix`, in order, from `start` on."""
        changed = {k: v for k, v in self.changes.items() if k.startswith(prefix) and k >= start}
        stored = (key for key, _ in self.state.scan(prefix, start) if key not in changed)
        return heapq.merge(stored, sorted(k for k, v in changed.items() if v is not None))


class Pace(NamedTuple):
    """How large and how frequent a stage's batches are."""

    rank: int  # the stage's place in the pipeline
    batch: Limit  # at most
    seconds: float  # the least time from one small batch to the next
    on_the_beat: bool = False  # small batches begin when the clock is at a multiple of `seconds`
    linger_seconds: float = 0  # the longest that a batch waits for records that are known to follow
    backlog_seconds: float = 0  # and the longest while an earlier stage is behind


class Processor(Protocol):
    """One stage's work."""

    stage: Stage
    pace: Pace

    def process(self, chunks: Sequence[Chunk], step: Step) -> None: ...
