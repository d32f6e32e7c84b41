"""The processes that `serve` runs. None outlives it, and each is started again when it dies."""

import logging
import os
import pickle
import signal
import subprocess
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress

from access_rater.support.tether import tethered
from rating.errors import EXIT_REFUSED

log = logging.getLogger(__name__)

_FIRST_DELAY_SECONDS = 0.5
_LONGEST_DELAY_SECONDS = 15
_HEALTHY_SECONDS = 30  # a part that ran this long starts the back-off afresh


class BackOff:
    """Says when a part that has died may start again."""

    def __init__(self) -> None:
        self._delay = _FIRST_DELAY_SECONDS
        self._started_at = time.monotonic()
        self._due_at: float | None = None

    def is_over(self, cause: Callable[[], object]) -> bool:
        """Asked over and over while the part is down. Each death is logged once."""
        now = time.monotonic()
        if self._due_at is None:
            if now - self._started_at > _HEALTHY_SECONDS:
                self._delay = _FIRST_DELAY_SECONDS
            log.warning("%s Starting it again in %g s.", cause(), self._delay)
            self._due_at = now + self._delay
            self._delay = min(2 * self._delay, _LONGEST_DELAY_SECONDS)
        if now < self._due_at:
            return False
        self._started_at, self._due_at = now, None
        return True


class Part:
    """A process that reads its plan from standard input, and stops when that is closed."""

    def __init__(
        self, name: str, command: Sequence[str], plan: Callable[[int], object], stop_seconds: float
    ) -> None:
        self.process: subprocess.Popen[bytes] | None = None
        self.refused = False  # which a restart would not change
        self._name = name
        self._command = command
        self._plan = plan  # is told the number of restarts
        self._stop_seconds = stop_seconds
        self._restarts = 0
        self._back_off = BackOff()

    def keep_running(self) -> None:
        if self.process is not None:
            if (status := self.process.poll()) is None:
                return
            if status == EXIT_REFUSED:
                self.refused = True
                return
            if not self._back_off.is_over(lambda: f"The {self._name} ended with status {status}."):
                return
            self.stop()
            self._restarts += 1
        self._start()

    def stop(self) -> None:
        """Lets it finish its batch. One that is slow is killed, as it is on a second Ctrl-C."""
        process, self.process = self.process, None
        if process is None:
            return
        assert process.stdin is not None
        try:
            process.stdin.close()
            with suppress(subprocess.TimeoutExpired):
                process.wait(self._stop_seconds)
        finally:
            process.kill()
            process.wait()

    def _start(self) -> None:
        self.process = subprocess.Popen(
            tethered(self._command),
            stdin=subprocess.PIPE,
            bufsize=0,
            # glibc would keep a heap for each thread, and return little of them.
            env={"MALLOC_ARENA_MAX": "2", **os.environ},
        )
        assert self.process.stdin is not None
        with suppress(BrokenPipeError):
            self.process.stdin.write(pickle.dumps(self._plan(self._restarts)))


@contextmanager
def frozen(process: subprocess.Popen[bytes] | None) -> Iterator[None]:
    """While this runs, the process's files are as a kill at this instant would leave them."""
    if process is None or process.poll() is not None:
        yield
        return
    try:
        process.send_signal(signal.SIGSTOP)
        # Its parent is told only when every one of its threads has stopped.
        with suppress(ChildProcessError):
            _, status = os.waitpid(process.pid, os.WUNTRACED)
            if not os.WIFSTOPPED(status):
                process.returncode = os.waitstatus_to_exitcode(status)
        yield
    finally:
        process.send_signal(signal.SIGCONT)
