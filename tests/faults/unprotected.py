"""Each function takes one protection out of a worker process."""

import asyncio
import os
from contextlib import suppress

from aiokafka.errors import KafkaError

from rating.errors import OperatingError
from streams.engine import lane
from topics.client import sending


def without_transactions():
    """Results are sent outside the transaction, as Faust sends them."""
    commit = lane.Lane._commit

    async def send_results_first(self, step, offsets):
        rated = [to for to in step.batches if to[0] == self._around.topics.rated]
        await sending.send_all(
            self._around.barrier_producer, {to: step.batches.pop(to).kept for to in rated}
        )
        await commit(self, step, offsets)

    lane.Lane._commit = send_results_first


def without_fencing():
    """Each process has transactional ids of its own."""

    def own_producer(connection, transactional_id):
        return sending.new_producer(connection, f"{transactional_id}-{os.getpid()}")

    # A transaction that another lane of a paused process had open would hold up its successor.
    async def commit_alone(*arguments):
        async with one_at_a_time:
            await commit(*arguments)

    commit, one_at_a_time = lane.Lane._commit, asyncio.Lock()
    lane.new_producer, lane.Lane._commit = own_producer, commit_alone


def without_confirmations():
    """A failed send does not stop the commit, as in aiokafka."""
    send = sending._send

    async def send_and_hope(producer, topic, partition, records):
        if topic.endswith("changelog"):
            return await send(producer, topic, partition, records)
        with suppress(KafkaError, OperatingError):
            await send(producer, topic, partition, records)
        return 0

    sending._send = send_and_hope
