"""Writes and reads the audit trail. All of it is in the first partition, in order."""

from collections.abc import AsyncIterator

from topics.client.cluster import Cluster
from topics.client.sending import send_once
from topics.formats.results import encode
from topics.formats.trail import TrailEntry, trail_entry_of


async def write_trail_entry(cluster: Cluster, deed: TrailEntry) -> None:
    """Writes the entry. Its argument keeps the name under which it was released."""
    record = deed.id.encode(), encode(deed)
    await send_once(cluster.connection, {(cluster.topics.trail, 0): [record]})


async def read_trail_entries(cluster: Cluster) -> AsyncIterator[TrailEntry]:
    async for record in cluster.records(cluster.topics.trail):
        yield trail_entry_of(record.value or b"")
