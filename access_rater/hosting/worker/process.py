"""One worker process, as its supervisor starts it."""

import asyncio
import gc
import logging
import signal
import sys

import uvloop

from access_rater.console.plan import Plan
from access_rater.console.relay import Relay
from access_rater.console.server import serve
from access_rater.hosting.worker.reloading import CompanyFile
from access_rater.support.child_process import exiting_on_refusal, read_plan, stop_request
from access_rater.support.logs import start_logging
from rating.errors import EXIT_FAILED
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

    loop, told_to_stop = asyncio.get_running_loop(), stop_request()
    for number in (signal.SIGTERM, signal.SIGINT):
        loop.add_signal_handler(number, told_to_stop.set)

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
    plan: Plan = read_plan()
    start_logging(plan.log_level, service=True)
    try:
        with exiting_on_refusal(log):
            uvloop.run(_run(plan))
    except OSError as error:
        log.error("stopping: %s", DiskFull(plan.data_dir) if error.errno in NO_ROOM else error)
        sys.exit(EXIT_FAILED)


if __name__ == "__main__":
    main()
