"""The demo's worker. No supervisor restarts it, so a fault ends the demo instead of hiding."""

import asyncio
from collections.abc import Coroutine
from contextlib import ExitStack, suppress
from typing import Any, Self

import orjson

from access_rater.console.plan import Plan
from access_rater.hosting.worker.supervisor import worker_process
from access_rater.support.text import printable
from rating.errors import OperatingError

_CAUSE_LINES = 3


class DemoWorker:
    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self._log = plan.data_dir.with_suffix(".log")

    def __enter__(self) -> Self:
        with ExitStack() as stack:
            log = stack.enter_context(self._log.open("wb"))
            process = worker_process(self._plan, dies_with_parent=True, stderr=log)
            self._child = stack.enter_context(process)
            self._child.start()
            self._cleanup = stack.pop_all()
        return self

    def __exit__(self, *exception: object) -> None:
        with suppress(KeyboardInterrupt):  # A further Ctrl-C only kills the worker.
            self._cleanup.close()

    async def needed_for(self, work: Coroutine[Any, Any, None]) -> None:
        """Does the work, unless the worker ends first."""
        task = asyncio.ensure_future(work)
        try:
            while not (await asyncio.wait([task], timeout=0.1))[0]:
                if (status := self._child.exit_status()) is not None:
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
