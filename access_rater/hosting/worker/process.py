"""One worker process, as its supervisor starts it."""

import asyncio
import gc
import logging
import pickle
import signal
import sys

import uvloop

from access_rater.console.plan import Plan
from access_rater.console.relay import Relay
from access_rater.console.server import serve
from access_rater.hosting.worker.reloading import CompanyFile
from access_rater.support.logs import start_logging
from rating.errors import EXIT_FAILED, EXIT_REFUSED, ConfigError
from streams.rocks import NO_ROOM, DiskFull
from streams.worker import Worker, WorkerSettings

log = logging.getLogger("access_rater.worker")


async def _run(plan: Plan) -> None:
    company_file = CompanyFile(plan.config_path, plan.data_dir)
    restarted = plan.restarts > 0
    settings = WorkerSettings(
        plan.connection,
        plan.prefix,
        plan.topics,
        plan.data_dir,
        plan.accept_lost_input,
        restarted,
        plan.state_grace_seconds,
    )
    worker = Worker(settings, company_file.first(restarted=restarted))
    worker.metrics.restarts.inc(plan.restarts)
    relay = Relay(plan, lambda: worker.configs.current.config, lambda: company_file.refusal)
    await serve(worker, relay, plan)

    loop, told_to_stop = asyncio.get_running_loop(), asyncio.Event()
    for number in (signal.SIGTERM, signal.SIGINT):
        loop.add_signal_handler(number, told_to_stop.set)

    def on_pipe_closed() -> None:
        loop.remove_reader(sys.stdin)
        told_to_stop.set()

    loop.add_reader(sys.stdin, on_pipe_closed)

    async def stop_when_told() -> None:
        await told_to_stop.wait()
        relay.stop()
        await worker.stop()

    # A batch makes many short-lived objects and no cycles, so collections would find nothing.
    gc.freeze()
    gc.set_threshold(100_000, 20, 20)
    try:
        await asyncio.gather(worker.run(), company_file.follow(worker), stop_when_told())
    except Exception as error:
        worker.fail(error)


def main() -> None:
    plan: Plan = pickle.load(sys.stdin.buffer)
    start_logging(plan.log_level, service=True)
    try:
        uvloop.run(_run(plan))
    except ConfigError as error:
        log.error("refusing to run: %s", error)
        sys.exit(EXIT_REFUSED)
    except OSError as error:
        log.error("stopping: %s", DiskFull(plan.data_dir) if error.errno in NO_ROOM else error)
        sys.exit(EXIT_FAILED)


if __name__ == "__main__":
    main()
