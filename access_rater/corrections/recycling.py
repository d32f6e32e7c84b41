"""Decides what to order for open suspense items."""

from collections.abc import AsyncIterator, Collection
from datetime import tzinfo

from access_rater.history.index import Wanted
from access_rater.history.index.items import find_open_items
from access_rater.history.index.outcomes import CONFLICTS, id_term, key_term
from access_rater.history.outcomes import StoredOutcome, history, holds_identity
from access_rater.history.selection import Selection
from rating.corrections import REPLACED
from rating.inputs import Problem, Received
from rating.outcomes import Suspended
from topics.client.cluster import Cluster
from topics.formats.messages import Correction, Replace, Retry, WriteOff

Items = AsyncIterator[tuple[int, Suspended]]
Orders = AsyncIterator[tuple[int, Correction]]

_WRITTEN_OFF = Problem("written_off", "the item was written off")


async def selected_items(
    cluster: Cluster, selection: Selection, reasons: Collection[str], zone: tzinfo
) -> Items:
    terms = [CONFLICTS] if set(reasons) == {"conflict"} else []
    async for partition, item in find_open_items(cluster, [*map(id_term, selection.ids)] or terms):
        day = item.at and item.at.astimezone(zone).date()
        if (not reasons or item.reason in reasons) and selection.matches(
            item.type, item.id, item.office, day, item.origin
        ):
            yield partition, item


async def retries(items: Items, *, release_held: bool = False) -> Orders:
    """Leaves out what no retry can mend: a record cut short, or one that its reader rejected.

    An event that a source's rule holds is sound, but waits until it is asked for.
    """
    async for partition, item in items:
        released = release_held and item.reason == "held"
        if item.size is None and (released or not item.from_reader):
            yield partition, Retry(_again(item), item.reason)


async def write_offs(items: Items) -> Orders:
    async for partition, item in items:
        yield partition, write_off(item, _WRITTEN_OFF)


async def replacements(cluster: Cluster, items: Items) -> Orders:
    """Yields orders to bill each conflicting copy in place of the first.

    Of several copies of one event, the last to be suspended is billed, and the rest written off.
    """
    latest: dict[str | None, tuple[int, Suspended]] = {}
    async for partition, item in items:
        if item.reason == "conflict":
            if item.key in latest:
                yield partition, write_off(latest[item.key][1], REPLACED)
            latest[item.key] = partition, item
    holders = await latest_holders(cluster, latest)
    for key, (partition, item) in latest.items():
        holder = holders[key].holder if key in holders else None
        yield partition, Replace(_again(item), item.reason, holder)


async def latest_holders(
    cluster: Cluster, keys: Collection[str | None]
) -> dict[str | None, StoredOutcome]:
    """Returns the record of the highest revision that has held each identity."""
    holders: dict[str | None, StoredOutcome] = {}
    if not keys:
        return holders
    wanted = Wanted(terms=[key_term(key) for key in keys if key])
    async for entry in history(cluster, "Finding the first copies", wanted=wanted):
        record = entry.record
        if record.key in keys and holds_identity(record):
            known = holders.setdefault(record.key, entry).record
            if (record.revision or 0) > (known.revision or 0):
                holders[record.key] = entry
    return holders


def _again(item: Suspended) -> Received:
    return Received(item.type or "", item.raw_base64, item.origin, attempt=item.attempt + 1)


def write_off(item: Suspended, why: Problem) -> WriteOff:
    return WriteOff(item.type, item.id, item.origin, item.attempt + 1, item.reason, why)
