"""Tells whether Kafka still holds what the index was made from.

A topic that is made again has another id. A broker that is restored keeps its ids, and gives the
same offsets to other records, so the last record of each partition is read back.
"""

import asyncio
from collections.abc import Collection

from aiokafka import TopicPartition

from access_rater.history.index.sections import INPUTS
from access_rater.history.index.store import Head, InvalidIndex
from topics.client.cluster import Cluster, Offsets
from topics.client.read_back import ReadBack
from topics.names import Keeping


async def check_fresh(cluster: Cluster, head: Head, topic_ids: dict[str, str]) -> None:
    """Raises InvalidIndex unless Kafka still holds the records that the head has receipts for."""
    if any(topic_ids.get(name) != was for name, was in head.topic_ids.items()):
        raise InvalidIndex("a topic has been made again")
    head.topic_ids = topic_ids
    topics = {receipt.topic for receipt in head.receipts}
    starts, kafka = await cluster.start_offsets(*topics), ReadBack(cluster)
    await kafka.find_leaders(topics)
    inputs = set(cluster.topics.inputs.values())
    gone = {r.topic for r in head.receipts if starts.get(r[:2], 0) > r.offset}
    if gone - inputs:
        raise InvalidIndex("Kafka has removed the records by which it is checked")
    if gone:  # Inputs are often kept only for days, and nothing else rests on their section.
        head.sections.pop(INPUTS.name, None)
        head.receipts = [receipt for receipt in head.receipts if receipt.topic not in inputs]
    keeping = cluster.topics.keeping
    held = (kafka.holds(r, compacted=keeping[r.topic] is Keeping.LATEST) for r in head.receipts)
    if not all(await asyncio.gather(*held)) or any(
        start < head.starts.get(tp.topic, {}).get(tp.partition, 0) for tp, start in starts.items()
    ):
        raise InvalidIndex("Kafka has been restored, or has lost records")


async def take_receipts(cluster: Cluster, head: Head, reading: Collection[str]) -> None:
    """Notes in the head the last record of each partition, for `check_fresh` to read back.

    Compaction may remove such a record. The outcomes and manifests that it followed from are never
    compacted, so their receipts are always taken too.
    """
    topics, kafka = cluster.topics, ReadBack(cluster)
    names = {*reading, topics.rated, topics.skipped, topics.suspense, topics.manifests}
    starts, ends = await cluster.start_offsets(*names), await cluster.end_offsets(*names)
    receipts = {TopicPartition(r.topic, r.partition): r for r in head.receipts}
    moved = [
        tp
        for tp, end in ends.items()
        if end > (receipts[tp].offset + 1 if tp in receipts else starts[tp])
    ]
    await kafka.find_leaders(names)
    for tp, receipt in zip(moved, await asyncio.gather(*map(kafka.last_of, moved)), strict=True):
        if receipt is not None:
            receipts[tp] = receipt
    head.receipts = list(receipts.values())


def drop_expired(head: Head, section: str, starts: Offsets) -> bool:
    """Forgets each shard whose records have all expired, and returns whether there was one."""
    first = {tp.partition: start for tp, start in starts.items()}
    shards = head.sections[section].shards
    expired = [
        name
        for name, shard in shards.items()
        if shard.last and all(last < first.get(n, 0) for n, last in shard.last.items())
    ]
    for name in expired:
        del shards[name]
    for tp, start in starts.items():
        head.starts.setdefault(tp.topic, {})[tp.partition] = start
    return bool(expired)
