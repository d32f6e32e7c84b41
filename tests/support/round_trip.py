"""The least that shows a cluster works: commit a record, and read it back."""

import asyncio

from aiokafka import AIOKafkaConsumer, AIOKafkaProducer


async def commit_record(connection, topic, value):
    async with (
        AIOKafkaProducer(**connection.client_options(), transactional_id=topic) as producer,
        producer.transaction(),
    ):
        await producer.send_and_wait(topic, value, partition=0)


async def read_records(connection, topic, count):
    consumer = AIOKafkaConsumer(
        topic,
        **connection.client_options(),
        auto_offset_reset="earliest",
        isolation_level="read_committed",
    )
    async with asyncio.timeout(60), consumer:
        return [(await consumer.getone()).value for _ in range(count)]
