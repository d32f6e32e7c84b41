"""Sends records in large batches, and knows that each one arrived."""

import asyncio
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, TypeVar

from aiokafka import AIOKafkaProducer
from aiokafka.errors import MessageSizeTooLargeError

from rating.errors import OperatingError
from topics.client.connection import Connection
from topics.client.record_batches import BATCH_BYTES, Batches, Outgoing, record_batches
from topics.formats.stored import pack

T = TypeVar("T")

_Records = Sequence[Outgoing] | Batches
Sends = Mapping[tuple[str, int], _Records]

TRANSACTION_TIMEOUT_SECONDS = 60
_PACK_BYTES = 400_000
_PACK_ITEMS = 1000


def new_producer(
    connection: Connection,
    transactional_id: str | None = None,
    transaction_seconds: int = TRANSACTION_TIMEOUT_SECONDS,
) -> Any:
    """Starting one that has an id fences every earlier producer with that id."""
    return AIOKafkaProducer(
        **connection.client_options(),
        enable_idempotence=True,
        transactional_id=transactional_id,
        transaction_timeout_ms=transaction_seconds * 1000,
        compression_type="zstd",
        max_batch_size=BATCH_BYTES,
        retry_backoff_ms=50,
    )


async def stop_producer(producer: Any) -> None:
    """Closes without waiting for what a dead broker will never confirm."""
    stopping = asyncio.ensure_future(producer.stop())
    await asyncio.wait([stopping], timeout=2)
    stopping.cancel()
    await asyncio.gather(stopping, return_exceptions=True)
    await producer.client.close()


async def send_all(producer: Any, sends: Sends) -> dict[tuple[str, int], int]:
    """Returns each partition's last offset once all are confirmed; raises if any is refused."""
    targets = [target for target, records in sends.items() if records]
    offsets = await asyncio.gather(*(_send(producer, *to, sends[to]) for to in targets))
    return dict(zip(targets, offsets, strict=True))


async def send_once(connection: Connection, sends: Sends) -> None:
    """On a producer of its own, outside any transaction."""
    producer = new_producer(connection)
    try:
        await producer.start()
        await send_all(producer, sends)
    finally:
        await stop_producer(producer)


async def _send(producer: Any, topic: str, partition: int, records: _Records) -> int:
    last_offset = -1
    transactional = producer._txn_manager.transactional_id is not None
    for batch in await record_batches(records, transactional=transactional):
        try:
            confirmed = await (await producer.send_batch(batch, topic, partition=partition))
        except MessageSizeTooLargeError as error:
            raise OperatingError(
                f"{topic} refused a batch as too large. Raise its max.message.bytes to {2**20}."
            ) from error
        last_offset = confirmed.offset + batch.record_count() - 1
        # After 2**31 records Kafka counts on from 0, and aiokafka from below it.
        producer._txn_manager._sequence_numbers[topic, partition] %= 2**31
    return last_offset


def packs(items: list[T], wrap: Callable[[list[T]], object]) -> Iterator[bytes]:
    """As few internal records as will hold the items, each well within a batch."""
    if not items:
        return
    if len(items) <= _PACK_ITEMS:
        packed = pack(wrap(items))
        if len(packed) <= _PACK_BYTES or len(items) == 1:
            yield packed
            return
    half = len(items) // 2
    yield from packs(items[:half], wrap)
    yield from packs(items[half:], wrap)
