"""Reads a topic one partition at a time, so that only one partition's results need be in memory."""

from collections.abc import AsyncIterator
from contextlib import aclosing
from typing import Any

from aiokafka import TopicPartition

from topics.client.cluster import Cluster


async def read_partition(
    cluster: Cluster, tp: TopicPartition, *, start: int = 0, end: int
) -> AsyncIterator[Any]:
    """Yields in order the committed records that Kafka holds from `start` up to before `end`."""
    async with aclosing(cluster.read({tp: end}, {tp: start})) as chunks:
        async for chunk in chunks:
            for record in chunk.records:
                yield record


async def each_partition(
    cluster: Cluster, topic: str
) -> AsyncIterator[tuple[int, AsyncIterator[Any]]]:
    """Yields each partition's number, in order, with the records that it held at the outset.

    A partition whose records are not asked for is not read.
    """
    for tp, end in sorted((await cluster.end_offsets(topic)).items()):
        yield tp.partition, read_partition(cluster, tp, end=end)
