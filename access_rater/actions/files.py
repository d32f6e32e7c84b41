"""Publishes files of events, and the changes that a sheet of subscribers calls for."""

from collections import Counter
from collections.abc import Iterable, Sequence
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

from access_rater.actions.context import Context
from access_rater.intake.mending.resending import start_resending
from access_rater.intake.publishing import open_publisher
from access_rater.intake.subscribers.syncing import SyncPlan, carry_out
from access_rater.sources import Source
from access_rater.sources.census import Census
from access_rater.sources.opening import name_of
from rating.inputs import Received
from rating.notices import Notice, warning
from rating.wording import counted


@dataclass(frozen=True, slots=True)
class Published:
    records: int
    summary: str


async def publish(
    context: Context,
    files: Sequence[Path],
    source: Source | None,
    batches: Iterable[list[Received]],
) -> Published:
    """Sends the files' events to Kafka. `batches` are what `read_files` gives for them."""
    cluster, census = context.cluster, Census(context.config.area_codes)
    details = {"files": [name_of(file) for file in files], "source": source and source.name}
    async with context.recorded("publish", details) as outcome:
        with closing(await start_resending(cluster, context.config, source)) as resending:
            async with open_publisher(cluster) as publisher:
                for records in census.over(batches):
                    await publisher.send(await resending.sift(records))
            remarks = await resending.finish()
        outcome.result = publisher.summary()
    for notice in (*map(Notice, remarks), *map(warning, census.notices())):
        context.notify(notice)
    return Published(publisher.sent, outcome.result)


async def sync(context: Context, plan: SyncPlan, file: str, *, confirmed: bool) -> None:
    """Publishes the plan's changes. `confirmed` allows it to disconnect a great many lines."""
    details = {"file": file, "source": plan.source, "as_of": plan.day}
    async with context.recorded("lines sync", details) as outcome:
        await carry_out(context.cluster, plan, file, confirmed=confirmed)
        counts = Counter(change.action for change in plan.comparison.changes)
        done = ", ".join(counted(count, action) for action, count in counts.items())
        outcome.result = f"{done} published" if done else "nothing to change"
