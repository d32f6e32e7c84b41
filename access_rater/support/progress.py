"""Counts the progress of a long job. A front end says how it is shown; by default it is logged."""

import logging
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from threading import Lock

from rich import filesize

from topics.client import waiting

log = logging.getLogger(__name__)

LINE_INTERVAL_S = 10.0


class Bar:
    """Counts the work done. Cheap to call often, and safe to share between threads."""

    def __init__(self, show: Callable[[int], None], interval_s: float) -> None:
        self.done = 0
        self._show = show
        self._interval_s = interval_s
        self._shown_at = time.monotonic()
        self._lock = Lock()

    def advance(self, amount: int = 1) -> None:
        with self._lock:
            self._move_to(self.done + amount)

    def update(self, done: int) -> None:
        with self._lock:
            self._move_to(done)

    def _move_to(self, done: int) -> None:
        self.done = done
        now = time.monotonic()
        if now - self._shown_at >= self._interval_s:
            self._shown_at = now
            self._show(done)


# Given a job's description, its total if that is known, and its unit, it shows the job's bar.
Display = Callable[[str, int | None, str], AbstractContextManager[Bar]]


@contextmanager
def _logged(description: str, total: int | None, unit: str) -> Iterator[Bar]:
    def log_line(done: int) -> None:
        log.info("%s: %s", description, amount_done(done, total, unit))

    yield Bar(log_line, LINE_INTERVAL_S)


_display: ContextVar[Display] = ContextVar("display", default=_logged)


def progress(
    description: str, total: int | None = None, unit: str = "events"
) -> AbstractContextManager[Bar]:
    """Shows a job's progress while the block runs."""
    return _display.get()(description, total, unit)


def show_progress_with(display: Display) -> None:
    """Gives this display all progress from now on, that of waiting for the workers included."""
    _display.set(display)
    waiting.display.set(_waiting_for_workers)


def amount_done(done: int, total: int | None, unit: str) -> str:
    """Returns such as `1,500 of 9,000 events`. The unit "bytes" is scaled to kB, MB and GB."""
    counts = [done] if total is None else [done, total]
    if unit == "bytes":
        return " of ".join(map(filesize.decimal, counts))
    return " of ".join(f"{count:,}" for count in counts) + f" {unit}"


@contextmanager
def _waiting_for_workers(doing: str, total: int) -> Iterator[Callable[[int], None]]:
    with progress(doing, total, "records") as bar:
        yield bar.update
