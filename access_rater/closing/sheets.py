"""Reads a copy of the total stage's table, which also knows what statements have billed."""

from collections.abc import AsyncIterator

from streams.stages.sheets import SHEET
from topics.client.cluster import Cluster


async def packed_sheets(cluster: Cluster) -> AsyncIterator[tuple[int, dict[bytes, bytes]]]:
    """One partition's at a time, by key."""
    for tp, end in sorted((await cluster.end_offsets(cluster.topics.total.changelog)).items()):
        sheets = {
            record.key: record.value
            async for chunk in cluster.read({tp: end})
            for record in chunk.records
            if record.key.startswith(SHEET)
        }
        yield tp.partition, sheets
