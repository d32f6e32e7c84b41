"""When a lane takes its next batch, and how large that may be.

A commit has a fixed cost, and so has each total line that a batch touches, however many events it
adds to that line. So while an earlier stage is working through a backlog, and nobody can be waiting
on the latest event, a later stage lets its input gather.
"""

import time

from streams.step import Pace
from topics.client.fetching import USUAL_LIMIT, Limit

_FORGET_SECONDS = 5  # a lane that has taken no batch for this long is not behind
_AIM_SECONDS = 10  # for a batch and its commit: a third of what would stop the process
_PARTITIONS = 6  # for which a stage's largest batch is sized


def next_limit(pace: Pace, partitions: int, last: Limit, last_seconds: float) -> Limit:
    """Lanes share one core and its memory, and a commit waits while the others compute.

    So batches are large only while the partitions are few and the batches are quick.
    """
    in_time = last.mib / pace.batch.mib * _AIM_SECONDS / max(last_seconds, 1)
    part = min(1, _PARTITIONS / partitions, in_time)
    records, mib = int(pace.batch.records * part), pace.batch.mib * part
    return Limit(max(records, USUAL_LIMIT.records), max(mib, USUAL_LIMIT.mib))


class Pacer:
    """Shared by a worker's lanes."""

    def __init__(self) -> None:
        self._behind_at: dict[tuple[int, int], float] = {}  # by rank and partition

    def note(self, pace: Pace, partition: int, *, behind: bool) -> None:
        if behind:
            self._behind_at[pace.rank, partition] = time.monotonic()
        else:
            self._behind_at.pop((pace.rank, partition), None)

    def is_expecting(self, pace: Pace, waited_seconds: float) -> bool:
        """Whether a batch should go on gathering. The consumer's thread asks."""
        since = time.monotonic() - _FORGET_SECONDS
        return waited_seconds < pace.backlog_seconds and any(
            rank < pace.rank and at > since for (rank, _), at in self._behind_at.copy().items()
        )


def rest_seconds(pace: Pace, elapsed_seconds: float) -> float:
    """For how long a lane that has caught up rests. `elapsed_seconds` is what its batch took."""
    if pace.on_the_beat:
        return pace.seconds - time.time() % pace.seconds
    return max(0, pace.seconds - elapsed_seconds)
