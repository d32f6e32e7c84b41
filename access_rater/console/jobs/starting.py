"""Starts jobs' processes. One is kept ready, so that a request need not wait for its imports."""

import pickle
import secrets
import subprocess
import sys
from collections.abc import Callable
from threading import Thread

from access_rater.console.jobs.store import Job, JobFolder, JobStore
from access_rater.console.jobs.work import Order
from access_rater.support.files import make_private_folder
from access_rater.support.locks import wait_for_lock

_COMMAND = [sys.executable, "-P", "-m", "access_rater.console.jobs"]
_Ready = tuple[JobFolder, subprocess.Popen[bytes]]


class JobStarter:
    """Starts jobs. Each outlives this process, but stops when the `lifeline` pipe closes.

    That happens when the worker ends.
    """

    def __init__(self, store: JobStore, lifeline: int) -> None:
        self._store, self._lifeline = store, lifeline
        self._spare: _Ready | None = None

    def start(self, order_for: Callable[[str], Order]) -> Job:
        """Starts the order that `order_for` makes from the new job's id, and returns the job."""
        spare, self._spare = self._spare, None
        folder, process = spare if spare and spare[0].is_alive() else self._spawn()
        order = order_for(folder.path.name)
        folder.write(order.record)
        Thread(target=process.communicate, args=[pickle.dumps(order)], daemon=True).start()
        self._spare = self._spawn()
        return order.record.job

    def _spawn(self) -> _Ready:
        make_private_folder(self._store.root)
        folder = self._store.folder(secrets.token_hex(8))
        folder.path.mkdir()
        with folder.lock.open("wb") as lock:
            wait_for_lock(lock)
            process = subprocess.Popen(
                [*_COMMAND, str(self._lifeline)],
                stdin=subprocess.PIPE,
                pass_fds=(lock.fileno(), self._lifeline),
            )
        return folder, process
