"""The one process that watches every source's folder, as `serve` starts it."""

import asyncio
import hashlib
import logging
from contextlib import suppress
from functools import partial
from pathlib import Path

from access_rater.hosting.machine.plan import WatchPlan
from access_rater.intake.publishing.delivery import Delivery
from access_rater.sources import source_named
from access_rater.sources.bookmarks import DamagedBookmarks, open_bookmarks
from access_rater.sources.census import Census
from access_rater.sources.watching import SETTLE_SECONDS, Watcher
from access_rater.support.child_process import exiting_on_refusal, read_plan, stop_request
from access_rater.support.logs import start_logging
from rating.config import Config, restore_config
from rating.errors import OperatingError
from topics.deployment.setup import TopicSettings

log = logging.getLogger("access_rater.watchers")

_RETRY_SECONDS = 5


async def _run(plan: WatchPlan) -> None:
    stopping = stop_request()
    config = restore_config(plan.texts)
    await asyncio.gather(*(_watch(plan, config, name, stopping) for name in plan.folders))


async def _watch(plan: WatchPlan, config: Config, name: str, stopping: asyncio.Event) -> None:
    """Sends one source's files until asked to stop. An error here holds up no other source."""
    folder, source = plan.folders[name], source_named(config, name)
    census, report = Census(config.area_codes), partial(log.info, "%s: %s", name)
    # Known by its source alone, so that it holds when the home, the folder or the port moves.
    state = plan.state_dir / f"{hashlib.sha256(name.encode()).hexdigest()[:16]}.sqlite"
    log.info("watching %s for %s", folder, name)
    while not stopping.is_set():
        try:
            with open_bookmarks(state, name) as bookmarks:
                watcher = Watcher(folder, source, bookmarks, SETTLE_SECONDS, suspends_refusals=True)
                delivery = Delivery(watcher, census, report, stopping.is_set, config=config)
                await delivery.run(plan.connection, plan.prefix, TopicSettings())
        except DamagedBookmarks:
            log.error("%s is damaged, so all the files of %s are sent again", state, name)
            _discard(state)
        except (OperatingError, OSError) as error:
            log.error("%s is not being sent, and will be tried again: %s", folder, error)
            with suppress(TimeoutError):
                await asyncio.wait_for(stopping.wait(), _RETRY_SECONDS)


def _discard(state: Path) -> None:
    for file in state.parent.glob(f"{state.name}*"):
        file.unlink()


def main() -> None:
    plan: WatchPlan = read_plan()
    start_logging("info", service=True)
    with exiting_on_refusal(log):
        asyncio.run(_run(plan))


if __name__ == "__main__":
    main()
