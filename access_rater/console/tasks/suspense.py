"""Works suspense by cause. What is confirmed reaches only the items that its dry run showed."""

from collections.abc import AsyncIterator
from dataclasses import astuple, dataclass
from datetime import UTC, date, datetime

from msgspec.structs import asdict

from access_rater.actions import suspense
from access_rater.console.api.shapes import Advice
from access_rater.console.jobs.work import Work
from access_rater.console.tasks.shapes import Asked, Confirm, Done, Selecting, Text
from access_rater.console.wording import advice_for_reason
from access_rater.corrections.recycling import selected_items
from access_rater.history.selection import Selection
from access_rater.history.suspense import Reason, by_reason_and_cause
from rating.errors import ConfigError
from rating.inputs import Origin
from rating.outcomes import Suspended
from rating.review.causes import Causes
from rating.wording import counted
from topics.deployment.runs import settle

_SUSPENDED = "suspended/"


class ItemsAsked(Selecting, kw_only=True):
    reason: Text | None = None
    cause: str | None = None

    @property
    def reasons(self) -> tuple[str, ...]:
        return (self.reason,) if self.reason else ()


class ItemsConfirmed(ItemsAsked, kw_only=True):
    confirm: Confirm | None = None


class AdvisedReason(Reason, kw_only=True):
    advice: Advice


class Recycled(Done):
    """A dry run gives `reasons`, and the work itself `still_suspended`."""

    count: int
    reasons: list[Reason] = []  # noqa: RUF012
    still_suspended: dict[str, int] = {}  # noqa: RUF012


@dataclass(frozen=True, slots=True)
class _Only(Selection):
    origins: frozenset[Origin] = frozenset()

    def matches(
        self,
        kind: str | None,
        event_id: str | None,
        office: str | None,
        day: date | None,
        origin: Origin,
    ) -> bool:
        return origin in self.origins


async def causes(work: Work, _: Asked) -> list[AdvisedReason]:
    """Open suspense items by reason and by cause, with what they are worth"""
    items = selected_items(work.cluster, Selection(), (), work.config.company.timezone)
    groups = await by_reason_and_cause(work.cluster, items, work.config, datetime.now(UTC))
    return [AdvisedReason(**asdict(group), advice=_advice(group)) for group in groups]


async def recycle(work: Work, asked: ItemsAsked) -> Recycled:
    """Retries suspended events under the worker's company file"""
    selection = asked.selection
    if asked.cause is not None:
        selection = _only(asked, await _find(work, asked, asked.reasons))
    done = await suspense.recycle(work.context, "retry", selection, asked.reasons, asked.cause)
    return _recycled(done)


async def replace(work: Work, asked: ItemsConfirmed) -> Recycled:
    """Accepts conflicting copies of events in place of the first ones"""
    if asked.reason not in (None, "conflict"):
        raise ConfigError("Only a conflict has a first copy to replace.")
    return await _do_as_previewed(work, asked, "replace", ("conflict",))


async def write_off(work: Work, asked: ItemsConfirmed) -> Recycled:
    """Gives suspended events up for good"""
    if asked.cause is None:
        suspense.check_write_off(asked.selection, asked.reasons)
    return await _do_as_previewed(work, asked, "write-off", asked.reasons)


async def _do_as_previewed(
    work: Work, asked: ItemsAsked, way: suspense.Way, reasons: tuple[str, ...]
) -> Recycled:
    async def look() -> dict[Origin, int]:
        found = await _find(work, asked, reasons)
        work.require_unchanged(sorted(map(repr, found.items())))
        return found

    found = await look()
    if not work.context.dry_run:
        only = _only(asked, found)
        return _recycled(
            await suspense.recycle(work.with_precondition(look), way, only, reasons, asked.cause)
        )
    items = _items(work, _only(asked, found), reasons)
    groups = await by_reason_and_cause(work.cluster, items, work.config, datetime.now(UTC))
    fate = "written off" if way == "write-off" else "billed in place of the first copy"
    return Recycled(f"{counted(len(found), 'item')} would be {fate}.", len(found), groups)


async def _find(work: Work, asked: ItemsAsked, reasons: tuple[str, ...]) -> dict[Origin, int]:
    """Returns each item's attempt. Those that were suspended after the dry run are left out."""
    await settle(work.cluster)
    until, causes, found = work.moment(), Causes(None), {}
    async for _, item in _items(work, asked.selection, reasons):
        if item.suspended_at <= until:
            cause = causes.add(item, None)
            if asked.cause in (None, cause.cause, cause.example.message):
                found[item.origin] = item.attempt
    return found


def _advice(group: Reason) -> str:
    return advice_for_reason(group.reason, (cause.example.message for cause in group.causes))


def _items(
    work: Work, selection: Selection, reasons: tuple[str, ...]
) -> AsyncIterator[tuple[int, Suspended]]:
    return selected_items(work.cluster, selection, reasons, work.config.company.timezone)


def _only(asked: ItemsAsked, found: dict[Origin, int]) -> Selection:
    return _Only(*astuple(asked.selection), origins=frozenset(found))  # type: ignore[misc]


def _recycled(done: suspense.Recycled) -> Recycled:
    still = {
        key.removeprefix(_SUSPENDED): count
        for key, count in done.outcomes.most_common()
        if key.startswith(_SUSPENDED) and count
    }
    return Recycled(f"{done.summary}.", done.count, still_suspended=still)
