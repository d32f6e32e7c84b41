"""The trail as people read it: one row for each action."""

from msgspec.structs import replace

from topics.client.cluster import Cluster
from topics.client.trail import read_trail_entries
from topics.formats.trail import TrailEntry


async def read_trail(cluster: Cluster, search: str = "") -> list[TrailEntry]:
    """Returns the entries that have every word of `search`, oldest first.

    Each has the time at which it began, and its outcome if it has ended.
    """
    entries: dict[str, TrailEntry] = {}
    async for entry in read_trail_entries(cluster):
        first = entries.setdefault(entry.id, entry)
        if first.outcome == "started":  # A later record never changes who, what or why.
            details = entry.details | first.details
            entries[entry.id] = replace(
                first, details=details, outcome=entry.outcome, result=entry.result
            )
    words = search.casefold().split()
    return [entry for entry in entries.values() if all(word in _text_of(entry) for word in words)]


def _text_of(entry: TrailEntry) -> str:
    own = (
        entry.at.date().isoformat(),
        entry.who,
        entry.via,
        entry.where,
        entry.action,
        entry.outcome,
    )
    return " ".join(
        filter(None, (*own, *entry.details.values(), entry.note, entry.result))
    ).casefold()
