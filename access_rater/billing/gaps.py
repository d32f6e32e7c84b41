"""Counts and names what a month's charges had to leave out."""

from collections import Counter
from collections.abc import Iterator
from typing import BinaryIO

import click

from access_rater.output import printable
from rating.end_user.charges import Gap
from topics.results import encode

_MAX_CAUSES = 25
_MAX_EXAMPLES = 3


class Gaps:
    """Keeps a few examples of the first causes. `file` gets every gap, as a line of JSON."""

    def __init__(self, file: BinaryIO | None = None) -> None:
        self.file = file
        self.count = 0
        self._counts: Counter[str] = Counter()
        self._examples: dict[str, list[str]] = {}

    def add(self, gap: Gap) -> None:
        self.count += 1
        if self.file is not None:
            self.file.write(encode(gap) + b"\n")
        cause = f"{gap.period} {gap.reason}: {gap.message}"
        if cause in self._counts or len(self._counts) < _MAX_CAUSES:
            self._counts[cause] += 1
            if self._counts[cause] <= _MAX_EXAMPLES:
                whose = gap.customer if gap.line is None else f"{gap.customer} line {gap.line}"
                self._examples.setdefault(cause, []).append(whose)

    def described(self) -> Iterator[str]:
        for cause, count in self._counts.items():
            more = f" and {count - _MAX_EXAMPLES:,} more" if count > _MAX_EXAMPLES else ""
            yield f"{cause} ({', '.join(self._examples[cause])}{more})"
        if others := self.count - self._counts.total():
            yield f"and {others:,} with other causes"

    def report(self) -> None:
        if self.count:
            click.echo(f"Left out of the monthly charges, in {self.count:,} place(s):", err=True)
        for line in self.described():
            click.echo(f"  {printable(line)}", err=True)
