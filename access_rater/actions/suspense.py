"""Retries suspended events, accepts them in place of their first copies, or gives them up."""

from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass
from typing import Literal

from access_rater.actions.context import Context
from access_rater.actions.corrections import conditions
from access_rater.corrections.recycling import replacements, selected_items, write_offs
from access_rater.corrections.rereading import rereadings
from access_rater.history.selection import Selection
from access_rater.intake.mending.recycling import recycle as retry
from access_rater.intake.publishing import open_publisher
from rating.errors import ConfigError
from rating.notices import Notice
from rating.rater import Rater
from rating.wording import counted
from topics.client.status import outcome_counts, read_statuses
from topics.deployment.runs import Run

Way = Literal["retry", "replace", "reread", "write-off"]
DONE: dict[Way, str] = {
    "retry": "retried",
    "replace": "retried",
    "reread": "read again",
    "write-off": "written off",
}


@dataclass(frozen=True, slots=True)
class Recycled:
    count: int
    summary: str
    outcomes: Counter[str]  # of all inputs, afterwards


def check_write_off(selection: Selection, reasons: Collection[str]) -> None:
    if not reasons and not any(conditions(selection).values()):
        raise ConfigError("--write-off needs a selection, such as --reason or --id.")


async def recycle(
    context: Context,
    way: Way,
    selection: Selection,
    reasons: Collection[str],
    cause: str | None = None,
) -> Recycled:
    """Deals with the selected items in one way. It has no dry run.

    `cause` goes on the trail, if that is what the items were selected by.
    """
    action = "recycle" if way == "retry" else f"recycle --{way}"
    details = {"reasons": list(reasons), "cause": cause, **conditions(selection)}
    async with context.recorded_run(action, details) as (run, outcome):
        assert run is not None
        count, remarks = await _give_orders(run, way, selection, reasons)
        outcome.result = f"{counted(count, 'item')} {DONE[way]}"
    for remark in remarks:
        context.notify(Notice(remark))
    outcomes = outcome_counts(await read_statuses(context.cluster))
    return Recycled(count, outcome.result, outcomes)


async def _give_orders(
    run: Run, way: Way, selection: Selection, reasons: Collection[str]
) -> tuple[int, list[str]]:
    cluster = run.cluster
    if way == "retry":
        async with open_publisher(cluster) as publisher:
            return await retry(run, selection, reasons, publisher.send)
    if way == "reread":
        orders = rereadings(cluster, selection, Rater(run.config))
    else:
        why = reasons or (("conflict",) if way == "replace" else ())
        items = selected_items(cluster, selection, why, run.config.company.timezone)
        orders = replacements(cluster, items) if way == "replace" else write_offs(items)
    count = 0
    async for partition, order in orders:
        await run.correct(partition, order)
        count += 1
    return count, []
