"""The trail as people read it: one row for each action."""

from msgspec.structs import replace

from topics.client.cluster import Cluster
from topics.client.trail import read_deeds
from topics.formats.trail import Deed


async def read_trail(cluster: Cluster, search: str = "") -> list[Deed]:
    """Oldest first. Each has the time at which it began, and its outcome if it has ended."""
    deeds: dict[str, Deed] = {}
    async for deed in read_deeds(cluster):
        first = deeds.setdefault(deed.id, deed)
        if first.outcome == "started":  # A later record never changes who, what or why.
            deeds[deed.id] = replace(first, outcome=deed.outcome, result=deed.result)
    words = search.casefold().split()
    return [deed for deed in deeds.values() if all(word in _text_of(deed) for word in words)]


def _text_of(deed: Deed) -> str:
    own = deed.at.date().isoformat(), deed.who, deed.via, deed.where, deed.action, deed.outcome
    return " ".join(filter(None, (*own, *deed.details.values(), deed.note, deed.result))).casefold()
