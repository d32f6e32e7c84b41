"""One stage on one partition, from the moment it is assigned until it is taken away."""

import asyncio
import time
import uuid
from collections.abc import Awaitable, Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from aiokafka import TopicPartition

from streams.engine.feed import Feed
from streams.engine.gathering import Gathering
from streams.engine.pacing import Pacer, next_limit, rest_seconds
from streams.metrics import Metrics
from streams.peers import Peers
from streams.preflight import InputCheck
from streams.rocks import NotACopy
from streams.state import BARRIER, State
from streams.step import Processor, Step
from topics.client.cluster import Offsets
from topics.client.fetching import USUAL_LIMIT, Chunk
from topics.client.record_batches import Batches
from topics.client.sending import new_producer, send_all, stop_producer
from topics.client.stamps import stamp, stamp_header
from topics.deployment.positions import POSITION, Position
from topics.formats.stored import pack, unpack
from topics.names import Topics

# A commit that takes longer stops the process, which is always safe.
COMMIT_SECONDS = 30


@dataclass(frozen=True, slots=True)
class Surroundings:
    """What all of a worker's lanes share."""

    topics: Topics
    partitions: int
    feed: Feed
    barrier_producer: Any
    metrics: Metrics
    input_check: InputCheck
    peers: Peers
    compute: Callable[[Callable[[], Step]], Awaitable[Step]]  # retries with what a step lacked
    restarted: bool = False  # after a failure, which a slow machine may have caused
    pacer: Pacer = field(default_factory=Pacer)


class Lane:
    def __init__(self, around: Surroundings, work: Processor, state: State, partition: int) -> None:
        self.stage = work.stage
        self.changelog = TopicPartition(work.stage.changelog, partition)
        self.offsets: Offsets = {}  # the next to read; empty until the lane has recovered
        self.recovered_to = 0
        largest = next_limit(work.pace, around.partitions, work.pace.batch, 0)
        self._limit = USUAL_LIMIT if around.restarted else largest  # of the next batch
        self._around = around
        self._work = work
        self._state = state
        self._partition = partition
        self._sources = [TopicPartition(topic, partition) for topic in work.stage.sources]
        self._producer = new_producer(
            around.feed.connection, f"{around.topics.prefix}{work.stage.name}-{partition}"
        )
        self._busy = asyncio.Lock()
        self._closed = False
        self._barrier = 0
        self._lineage: str | None = None
        self._lineage_confirmed = False

    async def open(self) -> None:
        """Fences the last owner, then marks the point that recovery has to reach."""
        # Kafka answers only when the last owner's transaction is finished, one way or the other.
        await self._producer.start()
        # So everything that was ever committed lies before this record.
        barrier = {tuple(self.changelog): [(BARRIER, pack(None))]}
        (self._barrier,) = (await send_all(self._around.barrier_producer, barrier)).values()
        self._around.feed.barriers[self.changelog] = self._barrier

        position, applied = self._state.position, self._state.applied
        self.recovered_to = start = self._around.input_check.start_of(self.changelog)
        if applied is not None and applied >= self._barrier:
            raise self._stale()
        if position is not None and applied is not None and applied >= start:
            # The last record applied is read again, so that recovery meets a position to check.
            self._lineage, self.recovered_to = position.lineage, applied
        elif applied is not None:
            self._state.clear()

    def ask_for_changelog(self) -> None:
        self._around.feed.ask(self, Gathering({self.changelog: self.recovered_to}, USUAL_LIMIT))

    def recover(self, chunk: Chunk) -> None:
        if self._closed:
            return
        assert chunk.start == self.recovered_to, "recovery must see every record"
        records = [record for record in chunk.records if record.key != BARRIER]
        for record in records:
            if record.key == POSITION and self._lineage is not None:
                if unpack(record.value, Position).lineage != self._lineage:
                    raise self._stale()
                self._lineage_confirmed = True
        if records:
            self._state.apply([(r.key, r.value) for r in records], records[-1].offset)
        chunk.records = []
        self.recovered_to = chunk.end
        if not self.recovered:
            self.ask_for_changelog()
        elif self._lineage is not None and not self._lineage_confirmed:
            raise self._stale()

    @property
    def recovered(self) -> bool:
        return self.recovered_to > self._barrier

    async def last_position(self) -> Offsets:
        """Where the recovered table says that the last commit ended."""
        position = self._state.position
        await self._around.input_check.check_changelog(self.stage, self._partition, position)
        position = position or Position(uuid.uuid4().hex, {})
        self._lineage = position.lineage
        return {tp: position.offsets.get(tp.topic, 0) for tp in self._sources}

    async def start(self, resume_at: Offsets) -> None:
        """Commits first: commands wait on the group's offsets, which Kafka may have forgotten."""
        offsets = {tp: resume_at[tp] for tp in self._sources}
        async with asyncio.timeout(COMMIT_SECONDS):
            await self._commit(self._new_step(), offsets)
        self.offsets = offsets
        self._ask_for_batch()

    async def process(self, chunks: Sequence[Chunk]) -> None:
        async with self._busy:
            if self._closed:
                return
            started = time.monotonic()
            offsets = dict(self.offsets)
            for chunk in chunks:
                tp = TopicPartition(chunk.topic, chunk.partition)
                assert chunk.start == offsets[tp], "a batch must begin where the last one ended"
                offsets[tp] = chunk.end
            step = await self._around.compute(lambda: self._step(chunks, offsets))
            for chunk in chunks:
                chunk.records = []  # Faust keeps an agent's last event alive
            async with asyncio.timeout(COMMIT_SECONDS):
                await self._commit(step, offsets)
            self.offsets = offsets
            elapsed = time.monotonic() - started
            self._around.metrics.observe_commit(self.stage.name, elapsed)
            for observe in step.after_commit:
                observe()
        continues = any(step.sends.get((tp.topic, tp.partition)) for tp in offsets)
        pacer, pace, behind = self._around.pacer, self._work.pace, any(c.full for c in chunks)
        pacer.note(pace, self._partition, behind=behind)
        self._limit = next_limit(pace, self._around.partitions, self._limit, elapsed)
        rest = 0 if continues or behind else rest_seconds(pace, elapsed)
        asyncio.get_running_loop().call_later(rest, self._ask_for_batch, continues)

    async def _commit(self, step: Step, offsets: Offsets) -> None:
        """The one place where anything is written. Any error here stops the process."""
        assert self._lineage is not None
        producer, changelog = self._producer, (self.changelog.topic, self.changelog.partition)
        step.put(POSITION, Position(self._lineage, {tp.topic: at for tp, at in offsets.items()}))
        changes = list(step.changes.items())
        step.sends[changelog] += changes

        # 1. Results, state and position go in one transaction, so none can exist without the rest.
        await producer.begin_transaction()
        # 2. Every send is confirmed first: aiokafka would commit even after one had failed.
        last_offsets = await send_all(producer, {**step.sends, **step.batches})
        # 3. The group's offsets tell commands and lag monitors how far the workers are.
        await producer.send_offsets_to_transaction(offsets, self._around.topics.group)
        # 4. Kafka refuses this if another worker has taken the partition meanwhile.
        await producer.commit_transaction()
        # 5. Local state comes last, so it can lag behind the changelog but never lead it.
        self._state.apply(changes, last_offsets[changelog])

    async def close(self) -> None:
        """Lets a batch in progress finish."""
        self._closed = True
        self._around.feed.forget(self)
        async with self._busy:
            await stop_producer(self._producer)

    def _new_step(self) -> Step:
        return Step(self._state, self._partition, self._around.partitions)

    def _step(self, chunks: Sequence[Chunk], offsets: Offsets) -> Step:
        """Results have one writer for each partition, so only a transaction's first is stamped."""
        step, topics = self._new_step(), self._around.topics
        partition, position = self._partition, sum(offsets.values())
        for topic in topics.rated, topics.skipped, topics.suspense, topics.totals:
            first = [stamp_header(partition, position)]
            step.batches[topic, partition] = Batches(transactional=True, first_headers=first)
        self._work.process(chunks, step)
        for (topic, _), records in step.sends.items():
            if topic == topics.sums and self.stage == topics.rate:
                stamp(records, partition, position, every=True)
        return step

    def _ask_for_batch(self, continues: bool = False) -> None:
        """A lane that `continues` has sent itself the rest of an order, which waits for nothing."""
        if self._closed:
            return
        if continues:
            batch = Gathering(self.offsets, self._limit)
        else:
            pace = self._work.pace
            is_expecting = partial(self._around.pacer.is_expecting, pace)
            batch = Gathering(self.offsets, self._limit, pace.linger_seconds, is_expecting)
        self._around.feed.ask(self, batch)

    def _stale(self) -> NotACopy:
        return NotACopy(f"the local state is not a copy of {self.changelog.topic}")
