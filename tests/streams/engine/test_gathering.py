"""When a batch lingers for more, on a real broker."""

import random
from contextlib import asynccontextmanager

import pytest
from aiokafka import AIOKafkaConsumer, TopicPartition

from streams.engine.gathering import Gathering
from tests.support.admin import Admin
from topics.client.cluster import stop_consumer
from topics.client.connection import Connection
from topics.client.fetching import USUAL_LIMIT, Limit, wait_for_data
from topics.client.sending import new_producer, send_all, send_once, stop_producer

FOR_EVER = 3600


@pytest.fixture
def tp(deployment):
    Admin(deployment).create("cdr", 1)
    return TopicPartition(deployment.prefix + "cdr", 0)


@pytest.fixture
async def gather(broker, tp):
    """Fetches until the batch is ready, or `until` says so."""
    consumer = AIOKafkaConsumer(bootstrap_servers=broker, isolation_level="read_committed")
    await consumer.start()

    async def gather(batch, until=lambda: False):
        if not consumer.assignment():  # not sooner, or it would fetch ahead
            consumer.assign([tp])
        while not (chunks := batch.take_from(consumer)) and not until():
            await wait_for_data(consumer, 0.05)
        return [record.value for chunk in chunks for record in chunk.records]

    yield gather
    await stop_consumer(consumer)


@asynccontextmanager
async def left_open(broker, tp, value):
    producer = new_producer(Connection(broker), tp.topic)
    try:
        await producer.start()
        await producer.begin_transaction()
        await send_all(producer, {tp: [(None, value)]})
        yield producer
    finally:
        await stop_producer(producer)


async def test_a_batch_takes_in_a_transaction_that_was_open_when_it_began(broker, tp, gather):
    await send_once(Connection(broker), {tp: [(None, b"first")]})
    async with left_open(broker, tp, b"second") as producer:
        batch = Gathering({tp: 0}, USUAL_LIMIT, FOR_EVER)
        assert await gather(batch, until=lambda: batch.look_again_at) == []
        await producer.commit_transaction()
        assert await gather(batch) == [b"first", b"second"]


async def test_a_transaction_that_never_ends_holds_a_batch_only_for_its_time(broker, tp, gather):
    await send_once(Connection(broker), {tp: [(None, b"first")]})
    async with left_open(broker, tp, b"second") as producer:
        assert await gather(Gathering({tp: 0}, USUAL_LIMIT, 0.2)) == [b"first"]
        await producer.abort_transaction()


@pytest.mark.parametrize(
    ("limit", "count"), [(Limit(1000, 100), 40), (Limit(25, 100), 25), (Limit(1000, 3), 32)]
)
async def test_a_batch_spans_fetches_up_to_its_limit(broker, tp, gather, limit, count):
    luck = random.Random(1)
    values = [luck.randbytes(100_000) for _ in range(40)]  # a fetch brings about ten
    await send_once(Connection(broker), {tp: [(None, value) for value in values]})
    assert await gather(Gathering({tp: 0}, limit, FOR_EVER)) == values[:count]


async def test_a_batch_gathers_for_as_long_as_more_is_expected(broker, tp, gather):
    expecting = True
    batch = Gathering({tp: 0}, USUAL_LIMIT, 0, lambda waited: expecting)
    await send_once(Connection(broker), {tp: [(None, b"first")]})
    assert await gather(batch, until=lambda: batch.look_again_at) == []
    expecting = False
    assert await gather(batch) == [b"first"]
