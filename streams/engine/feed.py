"""Faust's Kafka transport, changed to deliver what a lane asks for and nothing else.

A lane asks for its next batch by offset, and gets it as one Faust event. So no record is skipped
or repeated whatever Faust seeks or drops, and no queue holds more than one batch for each lane.
"""

import time
from dataclasses import dataclass
from typing import Any

from aiokafka import AIOKafkaConsumer, TopicPartition
from faust.transport.drivers import aiokafka as driver
from faust.types import TP
from faust.types.tuples import ConsumerMessage

from streams.engine import FAUST_LOG
from streams.engine.gathering import Gathering
from topics.client.cluster import stop_consumer
from topics.client.connection import Connection
from topics.client.fetching import Chunk, wait_for_data, wake
from topics.deployment.releases import client_id

SESSION_SECONDS = 10
# A fetch leaves out partitions that still have unread data, and they wait for it to return.
# So it is kept short while data flows. In a backlog, where lanes have other work meanwhile, and
# when idle, a short one would only cost CPU.
_BUSY_FETCH_MS = 20
_BEHIND_FETCH_MS = 100
_IDLE_FETCH_MS = 1000
_BUSY_SECONDS = 1.0


@dataclass(slots=True)
class Delivery:
    lane: Any
    chunks: list[Chunk]


class Feed:
    """Shared by the event loop, which asks, and the consumer's thread, which answers."""

    def __init__(self, connection: Connection) -> None:
        self.connection = connection
        self.barriers: dict[TP, int] = {}
        self.ends: dict[TopicPartition, int] = {}
        self.heard_at = 0.0  # when a broker last answered a fetch
        self.thread: Any = None
        self.wanted: dict[object, Gathering] = {}

    def ask(self, lane: object, batch: Gathering) -> None:
        self.thread.thread_loop.call_soon_threadsafe(self._ask, lane, batch)

    def forget(self, lane: object) -> None:
        self.thread.thread_loop.call_soon_threadsafe(self.wanted.pop, lane, None)

    def _ask(self, lane: object, batch: Gathering) -> None:
        self.wanted[lane] = batch
        wake(self.thread._consumer)


class _Thread(driver.AIOKafkaConsumerThread):  # type: ignore[misc]
    logger = FAUST_LOG
    _busy_at = _behind_at = 0.0

    def _create_worker_consumer(self, transport: Any) -> Any:
        self.app.feed.thread = self
        return AIOKafkaConsumer(
            **self.app.feed.connection.client_options(),
            client_id=client_id(),
            group_id=self.app.conf.id,
            partition_assignment_strategy=[self.app.assignor],
            isolation_level="read_committed",
            enable_auto_commit=False,
            auto_offset_reset="none",  # input that has vanished is an error, never skipped
            fetch_max_bytes=8 * 1024 * 1024,
            fetch_max_wait_ms=_BUSY_FETCH_MS,
            session_timeout_ms=SESSION_SECONDS * 1000,
            heartbeat_interval_ms=1000,
            rebalance_timeout_ms=30_000,
        )

    async def _fetch_records(
        self,
        consumer: Any,
        active_partitions: set[TP],
        timeout: float,  # noqa: ASYNC109
        max_records: int,
    ) -> dict[TP, list[Delivery]]:
        deadline = time.monotonic() + timeout
        with consumer._subscription.fetch_context():
            while self.consumer.flow_active and not consumer._closed:
                consumer._coordinator.check_errors()
                deliveries = self._collect(consumer, active_partitions)
                now = time.monotonic()
                consumer._fetcher._fetch_max_wait_ms = self._fetch_ms(deliveries, now)
                if deliveries or now >= deadline:
                    return deliveries
                looks = (batch.look_again_at for batch in self.app.feed.wanted.values())
                soonest = min([deadline, *(at for at in looks if at and at > now)])
                await wait_for_data(consumer, soonest - now)
        return {}

    def _fetch_ms(self, deliveries: dict[TP, list[Delivery]], now: float) -> int:
        for (delivery,) in deliveries.values():
            self._busy_at = now
            if any(chunk.full for chunk in delivery.chunks):
                self._behind_at = now
        if self.app.rebalancing:
            return _BUSY_FETCH_MS
        if now - self._behind_at < _BUSY_SECONDS and self.app.serving:
            return _BEHIND_FETCH_MS
        return _BUSY_FETCH_MS if now - self._busy_at < _BUSY_SECONDS else _IDLE_FETCH_MS

    def _collect(self, consumer: Any, active: set[TP]) -> dict[TP, list[Delivery]]:
        feed: Feed = self.app.feed
        assignment = consumer._subscription.subscription.assignment
        if assignment is None or consumer._subscription.reassignment_in_progress:
            return {}
        deliveries = {}
        for lane, batch in list(feed.wanted.items()):
            if not all(tp in active and tp in assignment.tps for tp in batch.offsets):
                continue
            states = [assignment.state_value(tp) for tp in batch.offsets]
            for state in states:
                state.resume()
            if chunks := batch.take_from(consumer):
                if not any(chunk.full for chunk in chunks):
                    # Fetching ahead would cut the next batch off early, and delay the rest by one.
                    for state in states:
                        state.pause()
                del feed.wanted[lane]
                deliveries[TP(chunks[0].topic, chunks[0].partition)] = [Delivery(lane, chunks)]
        return deliveries

    async def survey(self) -> None:
        """Notes each partition's end, and when a broker last answered."""
        feed: Feed = self.app.feed
        if self._consumer._coordinator is not None:
            self._consumer._coordinator.check_errors()  # a refusal to join reaches no fetch
        subscription = self._consumer._subscription.subscription
        if subscription and (assignment := subscription.assignment):
            states = {tp: assignment.state_value(tp) for tp in assignment.tps}
            feed.ends = {tp: state.highwater for tp, state in states.items() if state.highwater}
            answered = [state.timestamp / 1000 for state in states.values() if state.timestamp]
            if not states and self._consumer._coordinator.coordinator_id is not None:
                answered.append(time.time())  # a spare worker has only its heartbeats to go by
            feed.heard_at = max([feed.heard_at, *answered])

    async def leave(self) -> None:
        await stop_consumer(self._consumer)

    async def _highwaters(self, partitions: list[TP]) -> dict[TP, int]:
        """Recovery ends on the barrier: a transaction marker would never be delivered to it."""
        return {tp: self.app.feed.barriers.get(tp, -1) + 1 for tp in partitions}


class _Consumer(driver.Consumer):  # type: ignore[misc]
    logger = FAUST_LOG

    def _new_consumer_thread(self) -> Any:
        return _Thread(self, loop=self.loop, beacon=self.beacon)

    def _to_message(self, tp: TP, delivery: Delivery) -> Any:
        offset, generation = delivery.chunks[0].end - 1, self.app.consumer_generation_id
        self._read_offset.pop(tp, None)  # Faust would drop an offset below one that it has seen
        return ConsumerMessage(
            *(tp.topic, tp.partition, offset, time.time(), 0, [], None, delivery, None, 0, 0, tp),
            generation_id=generation,
        )

    async def perform_seek(self) -> None:
        """Positions come from the tables. The group's offsets are only a copy."""

    def verify_event_path(self, now: float, tp: TP) -> None:
        """Faust's slow-stream warnings assume that it does the committing."""


class Transport(driver.Transport):  # type: ignore[misc]
    Consumer = _Consumer
