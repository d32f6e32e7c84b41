"""The demo's worker. No supervisor restarts it, so a fault ends the demo instead of hiding."""

import asyncio
import pickle
import subprocess
from collections.abc import Coroutine
from contextlib import suppress
from typing import Any, Self

import orjson

from access_rater.console.plan import Plan
from access_rater.hosting.worker.supervisor import PROCESS_COMMAND
from access_rater.support.text import printable
from rating.errors import OperatingError

_STOP_SECONDS = 20
_CAUSE_LINES = 3


class DemoWorker:
    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self._log = plan.data_dir.with_suffix(".log")

    def __enter__(self) -> Self:
        with self._log.open("wb") as log:
            self._process = subprocess.Popen(
                PROCESS_COMMAND, stdin=subprocess.PIPE, stderr=log, bufsize=0
            )
        assert self._process.stdin is not None
        self._pipe = self._process.stdin  # The worker stops when it closes, however that happens.
        with suppress(BrokenPipeError):
            self._pipe.write(pickle.dumps(self._plan))
        return self

    def __exit__(self, *exception: object) -> None:
        self._pipe.close()
        try:
            self._process.wait(_STOP_SECONDS)
        except (subprocess.TimeoutExpired, KeyboardInterrupt):
            self._process.kill()
            self._process.wait()

    async def needed_for(self, work: Coroutine[Any, Any, None]) -> None:
        """Does the work, unless the worker ends first."""
        task = asyncio.ensure_future(work)
        try:
            while not (await asyncio.wait([task], timeout=0.1))[0]:
                if (status := self._process.poll()) is not None:
                    raise OperatingError(self._cause(status))
            task.result()
        finally:
            task.cancel()
            await asyncio.gather(task, return_exceptions=True)

    def _cause(self, status: int) -> str:
        how = f"was ended by signal {-status}" if status < 0 else f"ended with status {status}"
        last = self._log.read_text(errors="replace").splitlines()[-_CAUSE_LINES:]
        return "\n".join([f"the worker {how}", *map(_message, last)])


def _message(log_line: str) -> str:
    try:
        entry = orjson.loads(log_line)
        return "\n".join(filter(None, (printable(entry["message"]), entry.get("traceback"))))
    except (ValueError, KeyError, TypeError):
        return printable(log_line)
