"""Reads both sides, finds the offset between their clocks, and matches their calls."""

from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass

from access_rater.intake.comparison.sides import Side, calls_of
from access_rater.intake.comparison.store import Calls
from access_rater.sources import read_files
from access_rater.support.progress import progress
from access_rater.support.scratch import scratch_folder
from rating.comparison.calls import Pair
from rating.comparison.clocks import Offset, offsets_in
from rating.comparison.matching import WINDOW_MS, matched
from rating.comparison.tally import ComparedCall, Tally
from rating.config import Config
from rating.durations import TOLERANCE_MS
from rating.errors import ConfigError
from rating.rater import Rater

_SAMPLE = 500
_PAIRS_PER_STEP = 1000


@dataclass(frozen=True, slots=True)
class Comparison:
    sides: tuple[Side, Side]
    stores: tuple[Calls, Calls]
    offsets: list[Offset] | None  # those that were found, or None if one was given
    offset_ms: int
    window_ms: int
    tally: Tally

    def pairs(self) -> Iterator[Pair]:
        left, right = (store.by_time() for store in self.stores)
        return matched(left, right, self.offset_ms, self.window_ms)

    def calls(self) -> Iterator[ComparedCall]:
        """Yields the calls on which the sides do not agree, in order of time."""
        described = map(self.tally.described, self.pairs())
        return (call for call in described if call.finding != "same")


@contextmanager
def compare(
    left: Side,
    right: Side,
    config: Config,
    *,
    offset_ms: int | None = None,
    tolerance_ms: int = TOLERANCE_MS,
    window_ms: int = WINDOW_MS,
) -> Iterator[Comparison]:
    """Yields the comparison, whose calls can be listed until the block ends.

    `offset_ms` is how far the right side's clock is ahead.
    """
    if all("-" in map(str, side.files) for side in (left, right)):
        raise ConfigError("Only one side can be standard input.")
    sides = {"left": left, "right": right}
    # Both are checked before either is rated.
    batches = {
        name: read_files(s.files, f"Rating the {name}", s.source) for name, s in sides.items()
    }
    with ExitStack() as stack:
        folder = stack.enter_context(scratch_folder("comparing-"))
        ours, theirs = (stack.enter_context(closing(Calls(folder / f"{n}.db"))) for n in sides)
        for (name, side), store in zip(sides.items(), (ours, theirs), strict=True):
            store.fill(calls_of(side, batches[name], Rater(config), folder / name))
        offsets = None
        if offset_ms is None:
            offsets = _offsets(ours, theirs)
            offset_ms = offsets[0].ms if offsets else 0
        tally = Tally(config.company.timezone, tolerance_ms)
        comparison = Comparison((left, right), (ours, theirs), offsets, offset_ms, window_ms, tally)
        with progress("Matching", None, "records") as bar:
            for count, pair in enumerate(comparison.pairs(), 1):
                tally.add(pair)
                if count % _PAIRS_PER_STEP == 0:
                    bar.advance(_PAIRS_PER_STEP)
        yield comparison


def _offsets(left: Calls, right: Calls) -> list[Offset]:
    """Finds the clocks' offsets by sampling the smaller side, more of which is on the other."""
    if left.count <= right.count:
        return offsets_in([[(a, b) for b in right.lookalikes(a)] for a in left.sample(_SAMPLE)])
    return offsets_in([[(a, b) for a in left.lookalikes(b)] for b in right.sample(_SAMPLE)])
