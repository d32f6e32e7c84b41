"""Counts and names what a month's charges had to leave out, and what they billed in doubt."""

from collections import Counter
from collections.abc import Iterator
from typing import BinaryIO

from rating.end_user.charges import Caution, Gap
from rating.notices import Notice, Notify
from rating.wording import counted
from topics.formats.results import encode

_MAX_CAUSES = 25
_MAX_EXAMPLES = 3


class Causes:
    """Keeps a few examples of the first causes."""

    def __init__(self) -> None:
        self.count = 0
        self._counts: Counter[str] = Counter()
        self._examples: dict[str, list[str]] = {}

    def add(self, gap: Gap | Caution) -> None:
        self.count += 1
        cause = f"{gap.period} {gap.reason}: {gap.message}"
        if cause in self._counts or len(self._counts) < _MAX_CAUSES:
            self._counts[cause] += 1
            if self._counts[cause] <= _MAX_EXAMPLES:
                whose = gap.customer if gap.line is None else f"{gap.customer} line {gap.line}"
                self._examples.setdefault(cause, []).append(whose)

    def described(self) -> Iterator[str]:
        for cause, count in self._counts.items():
            more = f" and {count - _MAX_EXAMPLES:,} more" if count > _MAX_EXAMPLES else ""
            whose = ", ".join(self._examples[cause]) + more
            yield f"{cause} ({whose})" if whose else cause
        if others := self.count - self._counts.total():
            yield f"and {others:,} with other causes"


class Gaps(Causes):
    """`file` gets every gap, as a line of JSON. Cautions are counted apart, and stop nothing."""

    def __init__(self, file: BinaryIO | None = None) -> None:
        super().__init__()
        self.file = file
        self.cautions = Causes()

    def add(self, gap: Gap | Caution) -> None:
        if isinstance(gap, Caution):
            return self.cautions.add(gap)
        if self.file is not None:
            self.file.write(encode(gap) + b"\n")
        return super().add(gap)

    def report(self, notify: Notify) -> None:
        """Gives a notice of the gaps, and one of the cautions, if there are any."""
        for causes, heading in (
            (self, "Left out of the monthly charges"),
            (self.cautions, "Check the monthly charges"),
        ):
            if causes.count:
                text = f"{heading}, in {counted(causes.count, 'place')}:"
                notify(Notice(text, tuple(causes.described())))
