"""Starts worker processes, restarts each after a fail-stop, and stops them all together."""

import logging
import os
import pickle
import subprocess
import sys
import time
from contextlib import ExitStack, suppress
from dataclasses import replace
from itertools import count
from pathlib import Path

from access_rater.console.plan import Plan
from access_rater.support.locks import try_lock
from rating.errors import EXIT_REFUSED

log = logging.getLogger(__name__)

# glibc would keep a heap for each of RocksDB's threads, and return little of them. Huge pages spare
# it half of the page faults that batches' large buffers cause.
_ALLOCATOR = {"MALLOC_ARENA_MAX": "2", "GLIBC_TUNABLES": "glibc.malloc.hugetlb=1"}
PROCESS_COMMAND = [sys.executable, "-P", "-m", "access_rater.hosting.worker.process"]
_FIRST_DELAY_SECONDS = 0.5
_LONGEST_DELAY_SECONDS = 15
_HEALTHY_SECONDS = 30  # a process that ran this long starts the back-off afresh
_STOP_SECONDS = 40


class _Child:
    def __init__(self, plan: Plan, lock: int) -> None:
        self._plan = plan
        self._lock = lock
        self._delay = _FIRST_DELAY_SECONDS
        self._restart_at: float | None = None
        self._start()

    def _start(self) -> None:
        self._started_at = time.monotonic()
        # The plan holds secrets, so it goes by pipe. The process stops when the pipe closes.
        self.process = subprocess.Popen(
            PROCESS_COMMAND,
            stdin=subprocess.PIPE,
            bufsize=0,
            pass_fds=[self._lock],
            env={**_ALLOCATOR, **os.environ},
        )
        assert self.process.stdin is not None
        with suppress(BrokenPipeError):
            self.process.stdin.write(pickle.dumps(self._plan))

    def tend(self) -> bool:
        """False once the process has refused to run, which a restart would not change."""
        now, status = time.monotonic(), self.process.poll()
        if status is None:
            return True
        if status == EXIT_REFUSED:
            return False
        if self._restart_at is None:
            self.ask_to_stop()
            if now - self._started_at > _HEALTHY_SECONDS:
                self._delay = _FIRST_DELAY_SECONDS
            log.warning(
                "process %d ended with status %d; restarting it in %g s",
                self.process.pid,
                status,
                self._delay,
            )
            self._restart_at = now + self._delay
            self._delay = min(2 * self._delay, _LONGEST_DELAY_SECONDS)
        elif now >= self._restart_at:
            self._restart_at = None
            # The first process put the consent to a loss in Kafka. It covers no later loss.
            restarts = self._plan.restarts + 1
            self._plan = replace(self._plan, restarts=restarts, accept_lost_input=False)
            self._start()
        return True

    def ask_to_stop(self) -> None:
        assert self.process.stdin is not None
        self.process.stdin.close()

    def finish(self) -> None:
        try:
            self.process.wait(_STOP_SECONDS)
        except (subprocess.TimeoutExpired, KeyboardInterrupt):
            self.process.kill()
            self.process.wait()


def supervise(plan: Plan, processes: int) -> int:
    """Returns an exit status, after SIGTERM or Ctrl-C, or when a process refuses to run."""
    children: list[_Child] = []
    with ExitStack() as locks:
        try:
            for number in range(processes):
                folder, lock = _claim_folder(plan.data_dir / plan.prefix.strip("."), locks)
                children.append(_Child(replace(plan, data_dir=folder, number=number), lock))
            while all(child.tend() for child in children):
                time.sleep(0.2)
            return EXIT_REFUSED
        except KeyboardInterrupt:
            return 0
        finally:
            for child in children:
                child.ask_to_stop()
            for child in children:
                child.finish()


def _claim_folder(parent: Path, locks: ExitStack) -> tuple[Path, int]:
    """The first folder that no other process holds, so workers can share a --data-dir."""
    for number in count():
        folder = parent / f"process-{number}"
        folder.mkdir(parents=True, exist_ok=True)
        file = locks.enter_context((folder / "lock").open("w"))
        if try_lock(file):
            return folder, file.fileno()
    raise AssertionError("unreachable")
