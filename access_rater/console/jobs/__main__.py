"""Waits for one order on standard input, and does it. It stops if the lifeline pipe closes."""

import asyncio
import gc
import os
import pickle
import signal
import sys
from contextlib import suppress

from access_rater.console.jobs.running import JobRunner
from access_rater.console.jobs.work import Order
from access_rater.support.logs import start_logging
from topics.deployment.layout import never_make_topics_by_asking

_NICENESS = 5  # on top of the console's own


async def _run(order: Order, lifeline: int) -> None:
    loop, running = asyncio.get_running_loop(), asyncio.ensure_future(JobRunner(order).run())

    def stop() -> None:
        loop.remove_reader(lifeline)
        running.cancel()

    loop.add_reader(lifeline, stop)
    loop.add_signal_handler(signal.SIGTERM, stop)
    await running
    sys.stderr.flush()
    os._exit(0)  # Kafka's clients are slow to close.


if __name__ == "__main__":
    os.nice(_NICENESS)
    gc.set_threshold(100_000, 20, 20)
    start_logging(service=True)
    never_make_topics_by_asking()
    with suppress(EOFError, asyncio.CancelledError):
        asyncio.run(_run(pickle.load(sys.stdin.buffer), int(sys.argv[1])))
