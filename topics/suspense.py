"""Finds the open items on the suspense topic: those that no later attempt has superseded."""

from collections.abc import AsyncIterator, Mapping

from rating.outcomes import Suspended
from topics.cluster import Cluster
from topics.results import decode, origin_key
from topics.stored import unpack


def is_open(item: Suspended, resolved: Mapping[bytes, bytes]) -> bool:
    """`resolved` has the latest attempt of each input that has been recycled or written off."""
    latest = resolved.get(origin_key(item.origin))
    return latest is None or item.attempt >= unpack(latest, int)


async def open_items(cluster: Cluster) -> AsyncIterator[tuple[int, Suspended]]:
    """Each with the partition that owns it."""
    ends = await cluster.end_offsets(cluster.topics.suspense)
    resolved = await cluster.latest(cluster.topics.resolved)
    async for chunk in cluster.read(ends):
        for record in chunk.records:
            if is_open(item := decode(record.value, Suspended), resolved):
                yield chunk.partition, item
