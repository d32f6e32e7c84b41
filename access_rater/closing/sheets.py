"""Reads a copy of the total stage's table, which also knows what statements have billed."""

from collections.abc import AsyncIterator

from access_rater.support.partitions import each_partition
from streams.stages.sheets import SHEET
from topics.client.cluster import Cluster


async def packed_sheets(cluster: Cluster) -> AsyncIterator[tuple[int, dict[bytes, bytes]]]:
    """Yields each partition's number with its packed sheets, by key."""
    async for partition, records in each_partition(cluster, cluster.topics.total.changelog):
        yield partition, {r.key: r.value async for r in records if r.key.startswith(SHEET)}
