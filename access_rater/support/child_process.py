"""A supervised child process: its parent's side first, and then its own.

The child reads a pickled plan from standard input, since a plan may hold secrets. It stops when
that pipe closes, which also happens if its parent is killed. It exits with status 2 to refuse to
run, and is then not started again.
"""

import asyncio
import logging
import os
import pickle
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from typing import IO, Any

from access_rater.support.tether import tethered
from rating.errors import EXIT_REFUSED, ConfigError

log = logging.getLogger(__name__)

# glibc would keep a heap for each thread, and return little of them.
_ALLOCATOR = {"MALLOC_ARENA_MAX": "2"}
_FIRST_DELAY_SECONDS = 0.5
_LONGEST_DELAY_SECONDS = 15
_HEALTHY_SECONDS = 30  # a process that ran this long starts the back-off afresh


class BackOff:
    """Times the restarts of a process. The delay doubles while it keeps dying young."""

    def __init__(self) -> None:
        self._delay = _FIRST_DELAY_SECONDS
        self._started_at = time.monotonic()
        self._due_at: float | None = None

    def note_start(self) -> None:
        self._started_at, self._due_at = time.monotonic(), None

    def is_over(self, report: Callable[[float], None]) -> bool:
        """Returns whether the dead process may start. The first call gives `report` the delay."""
        now = time.monotonic()
        if self._due_at is None:
            if now - self._started_at > _HEALTHY_SECONDS:
                self._delay = _FIRST_DELAY_SECONDS
            report(self._delay)
            self._due_at = now + self._delay
            self._delay = min(2 * self._delay, _LONGEST_DELAY_SECONDS)
        return now >= self._due_at


@dataclass(frozen=True, slots=True, kw_only=True)
class Program:
    """How a child is run."""

    name: str  # in the log
    command: Sequence[str]
    stop_seconds: float  # after which one that was asked to stop is killed
    # Linux then kills it when the thread that started it ends, even while it is `frozen`.
    dies_with_parent: bool = False
    environment: Mapping[str, str] = field(default_factory=dict)  # the user's variables prevail
    inherited_files: Sequence[IO[Any]] = ()
    stderr: IO[Any] | None = None


class Child:
    """Runs a program, one process at a time. `plan` is given the number of restarts so far."""

    def __init__(self, program: Program, plan: Callable[[int], object]) -> None:
        self.process: subprocess.Popen[bytes] | None = None
        self.refused = False
        self._program = program
        self._plan = plan
        self._restarts = 0
        self._back_off = BackOff()

    def start(self) -> None:
        program = self._program
        self._back_off.note_start()
        self.process = subprocess.Popen(
            tethered(program.command) if program.dies_with_parent else program.command,
            stdin=subprocess.PIPE,
            stderr=program.stderr,
            bufsize=0,
            pass_fds=[file.fileno() for file in program.inherited_files],
            env={**_ALLOCATOR, **program.environment, **os.environ},
        )
        assert self.process.stdin is not None
        with suppress(BrokenPipeError):
            self.process.stdin.write(pickle.dumps(self._plan(self._restarts)))

    def exit_status(self) -> int | None:
        """Returns None unless it has ended by itself. A negative status is a signal's number."""
        return None if self.process is None else self.process.poll()

    def keep_running(self) -> None:
        """Starts it if it is stopped, or has died and the back-off is over. Call this often."""
        if self.process is None:
            self.start()
        elif (status := self.process.poll()) == EXIT_REFUSED:
            self.refused = True
        elif status is not None and self._back_off.is_over(self._log_death):
            self.stop()
            self._restarts += 1
            self.start()

    def ask_to_stop(self) -> None:
        if self.process is not None:
            assert self.process.stdin is not None
            self.process.stdin.close()

    def stop(self) -> None:
        """Asks it to stop, and waits. It is killed if it is slow, or if the wait is interrupted."""
        if (process := self.process) is None:
            return
        try:
            self.ask_to_stop()
            with suppress(subprocess.TimeoutExpired):
                process.wait(self._program.stop_seconds)
        finally:
            self.process = None
            process.kill()
            process.wait()

    def _log_death(self, delay_seconds: float) -> None:
        assert self.process is not None
        log.warning(
            "%s process %d ended with status %d; restarting it in %g s",
            self._program.name,
            self.process.pid,
            self.process.returncode,
            delay_seconds,
        )


@contextmanager
def frozen(process: subprocess.Popen[bytes] | None) -> Iterator[None]:
    """Suspends the process during the block, so that its files are as a kill would leave them."""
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


def read_plan() -> Any:
    """In the child, returns the plan that its parent sent."""
    return pickle.load(sys.stdin.buffer)


def stop_request() -> asyncio.Event:
    """In the child, returns an event that is set once its parent asks it to stop, or is gone."""
    loop, requested = asyncio.get_running_loop(), asyncio.Event()

    def on_pipe_closed() -> None:
        loop.remove_reader(sys.stdin)
        requested.set()

    loop.add_reader(sys.stdin, on_pipe_closed)
    return requested


@contextmanager
def exiting_on_refusal(child_log: logging.Logger) -> Iterator[None]:
    """In the child, logs a ConfigError and exits with the status that prevents a restart."""
    try:
        yield
    except ConfigError as error:
        child_log.error("refusing to run: %s", error)
        sys.exit(EXIT_REFUSED)
