"""Starts worker processes, restarts each after a fail-stop, and stops them all together."""

import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from itertools import count
from pathlib import Path
from typing import IO, Any

from access_rater.console.plan import Plan
from access_rater.support.child_process import Child, Program
from access_rater.support.locks import try_lock
from rating.errors import EXIT_REFUSED

PROCESS_COMMAND = [sys.executable, "-P", "-m", "access_rater.hosting.worker.process"]
# Huge pages spare it half of the page faults that batches' large buffers cause.
_ENVIRONMENT = {"GLIBC_TUNABLES": "glibc.malloc.hugetlb=1"}
_STOP_SECONDS = 35  # a little more than a process waits for its last commit
_ROUND_SECONDS = 0.2


@contextmanager
def worker_process(
    plan: Plan, *, dies_with_parent: bool = False, stderr: IO[Any] | None = None
) -> Iterator[Child]:
    """Yields a worker process that is not yet started, and stops it afterwards.

    It gets a folder of its own within the plan's `data_dir`. If its parent is killed, it finishes
    its batch first. Give `dies_with_parent` where the broker does so, since it then could not.
    """
    with _free_folder(plan.data_dir / plan.prefix.strip(".")) as (folder, lock):

        def plan_after(restarts: int) -> Plan:
            # The first process put the consent to a loss in Kafka. It covers no later loss.
            consents = plan.accept_lost_input and restarts == 0
            return replace(plan, data_dir=folder, restarts=restarts, accept_lost_input=consents)

        program = Program(
            name="worker",
            command=PROCESS_COMMAND,
            stop_seconds=_STOP_SECONDS,
            dies_with_parent=dies_with_parent,
            environment=_ENVIRONMENT,
            inherited_files=[lock],  # so that the folder stays locked if it outlives its parent
            stderr=stderr,
        )
        child = Child(program, plan_after)
        try:
            yield child
        finally:
            child.stop()


def supervise(plan: Plan, processes: int) -> int:
    """Returns an exit status, after SIGTERM or Ctrl-C, or when a process refuses to run."""
    children: list[Child] = []
    with ExitStack() as stack:
        try:
            for number in range(processes):
                children.append(stack.enter_context(worker_process(replace(plan, number=number))))
            while True:
                for child in children:
                    child.keep_running()
                    if child.refused:
                        return EXIT_REFUSED
                time.sleep(_ROUND_SECONDS)
        except KeyboardInterrupt:
            return 0
        finally:
            for child in children:
                child.ask_to_stop()
            for child in children:
                with suppress(KeyboardInterrupt):  # A further Ctrl-C only kills this process.
                    child.stop()


@contextmanager
def _free_folder(parent: Path) -> Iterator[tuple[Path, IO[Any]]]:
    """Locks and yields the first folder that nobody holds, so workers can share a --data-dir."""
    for number in count():
        folder = parent / f"process-{number}"
        folder.mkdir(parents=True, exist_ok=True)
        with (folder / "lock").open("w") as lock:
            if try_lock(lock):
                yield folder, lock
                return
