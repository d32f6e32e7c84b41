"""Publishes files of events, and the changes that a sheet of subscribers calls for."""

from collections import Counter
from collections.abc import Iterable, Sequence
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

from access_rater.actions.act import Act
from access_rater.intake.mending.resending import start_resending
from access_rater.intake.publishing import open_publisher
from access_rater.intake.subscribers.syncing import SyncPlan, carry_out
from access_rater.sources import Source
from access_rater.sources.census import Census
from access_rater.sources.opening import name_of
from rating.inputs import Received
from rating.wording import counted


@dataclass(frozen=True, slots=True)
class Published:
    records: int
    summary: str
    notices: list[str]


async def publish(
    act: Act, files: Sequence[Path], source: Source | None, batches: Iterable[list[Received]]
) -> Published:
    """`batches` are what `read_files` gives for the files."""
    cluster, census = act.cluster, Census(act.config.area_codes)
    details = {"files": [name_of(file) for file in files], "source": source and source.name}
    async with act.recorded("publish", details) as outcome:
        with closing(await start_resending(cluster, act.config, source)) as resending:
            async with open_publisher(cluster) as publisher:
                for records in census.over(batches):
                    await publisher.send(await resending.sift(records))
            notices = await resending.finish()
        outcome.result = publisher.summary()
    notices += (f"warning: {notice}" for notice in census.notices())
    return Published(publisher.sent, outcome.result, notices)


async def sync(act: Act, plan: SyncPlan, file: str, *, confirmed: bool) -> None:
    """`confirmed` allows it to disconnect a great many lines."""
    details = {"file": file, "source": plan.source, "as_of": plan.day}
    async with act.recorded("lines sync", details) as outcome:
        await carry_out(act.cluster, plan, file, confirmed=confirmed)
        counts = Counter(change.action for change in plan.comparison.changes)
        done = ", ".join(counted(count, action) for action, count in counts.items())
        outcome.result = f"{done} published" if done else "nothing to change"
