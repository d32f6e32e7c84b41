"""The Faust app: an agent and a table for each stage, and a lane for each partition owned."""

import asyncio
import logging
from collections.abc import AsyncIterable, Callable, Mapping
from pathlib import Path
from typing import Any

import faust
from faust.types import TP

from rating.errors import OperatingError
from streams.engine import FAUST_LOG
from streams.engine.feed import SESSION_SECONDS, Delivery, Transport
from streams.engine.lane import COMMIT_SECONDS, Lane, Surroundings
from streams.engine.tables import Table, Tables
from streams.rocks import Rocks
from streams.state import State
from streams.step import Processor

log = logging.getLogger(__name__)

# Batches of one stage in flight at once: one computes while the others wait for Kafka.
_CONCURRENCY = 6


class _AsDelivered(faust.Schema):  # type: ignore[misc]
    def loads_key(self, app: Any, message: Any, **_: Any) -> None:
        return None

    def loads_value(self, app: Any, message: Any, **_: Any) -> Any:
        return message.value


class _Boot(faust.App.BootStrategy):  # type: ignore[misc]
    enable_kafka_producer = False
    enable_web = False  # it would serve every table, on every address, with no login


class App(faust.App):  # type: ignore[misc]
    """`fail` is told of every error. It must stop the process: nothing here is retried."""

    BootStrategy = _Boot
    logger = FAUST_LOG

    def __init__(
        self,
        around: Surroundings,
        work: Mapping[Processor, Rocks],
        data_dir: Path,
        fail: Callable[[BaseException], None],
    ) -> None:
        self.feed = around.feed
        self.fail = fail
        self.lanes: dict[TP, Lane] = {}
        self.serving = False  # every partition owned has been recovered, and is being read
        self._around = around
        self._stages: dict[str, tuple[Processor, Any]] = {}
        self._changing = asyncio.Lock()  # lanes are being opened, started or closed
        self._recovering = False
        self._leaving = False
        super().__init__(
            around.topics.group,
            datadir=data_dir,
            Table=Table,
            TableManager=Tables,
            table_standby_replicas=0,
            topic_allow_declare=False,
            topic_disable_leader=True,
            web_enabled=False,
            stream_wait_empty=False,
            stream_recovery_delay=0,
            broker_session_timeout=SESSION_SECONDS * 6,  # only times Faust's slow-rebalance log
            broker_commit_interval=3600,  # nothing is acknowledged, so it has nothing to commit
        )
        self.finalize()
        for processor, rocks in work.items():
            self._add_stage(processor, rocks)

    def _add_stage(self, processor: Processor, rocks: Rocks) -> None:
        stage = processor.stage
        table = self.Table(
            stage.name,
            changelog_topic=self.topic(stage.changelog, schema=_AsDelivered(), acks=False),
            recovery_buffer_size=1,
            options={"rocks": rocks},
        )
        self._stages[stage.changelog] = processor, table
        sources = self.topic(*stage.sources, schema=_AsDelivered(), acks=False)

        @self.agent(sources, name=stage.name, concurrency=_CONCURRENCY)  # type: ignore[untyped-decorator]
        async def agent(deliveries: AsyncIterable[Delivery]) -> None:
            async for delivery in deliveries:
                try:
                    await delivery.lane.process(delivery.chunks)
                except Exception as error:  # Faust would restart the agent, and carry on.
                    self.fail(error)

    def _new_transport(self) -> Transport:
        return Transport(self.conf.broker_consumer, self)

    async def open_lanes(self, assigned: set[TP]) -> None:
        await self.close_lanes()
        async with self._changing:
            if self._leaving:
                return
            for tp in assigned:
                if tp.topic in self._stages:
                    processor, table = self._stages[tp.topic]
                    state = table.data.partition_state(tp.partition)
                    self.lanes[tp] = Lane(self._around, processor, state, tp.partition)
            try:
                await self._open(assigned)
            except Exception as error:
                self.fail(error)

    async def _open(self, assigned: set[TP]) -> None:
        owned = {
            TP(topic, tp.partition)
            for tp, lane in self.lanes.items()
            for topic in lane.stage.sources
        }
        async with asyncio.timeout(COMMIT_SECONDS):
            await self._around.peers.look()
            await self._around.input_check.note_starts()
            if owned | self.lanes.keys() != assigned:
                raise OperatingError("the topics changed while the group was sharing them out")
            await asyncio.gather(*(lane.open() for lane in self.lanes.values()))
            await self._around.input_check.note_ends()
        for lane in self.lanes.values():
            lane.ask_for_changelog()
        self._recovering = True

    def unowned(self, partitions: int) -> dict[TP, State]:
        """The local state of each table's partitions that have no lane here, by changelog."""
        return {
            TP(changelog, n): table.data.partition_state(n)
            for changelog, (_, table) in self._stages.items()
            for n in range(partitions)
            if TP(changelog, n) not in self.lanes
        }

    def start_lanes(self) -> None:
        self._starting = asyncio.ensure_future(self._start_if_recovered())

    async def _start_if_recovered(self) -> None:
        """Faust can call a recovery complete that a new rebalance cut short, so it is checked."""
        async with self._changing:
            lanes = list(self.lanes.values())
            if not self._recovering or not all(lane.recovered for lane in lanes):
                return
            try:
                found = await asyncio.gather(*(lane.last_position() for lane in lanes))
                positions = {tp: at for each in found for tp, at in each.items()}
                offsets = await self._around.input_check.resume_at(positions)
                await asyncio.gather(*(lane.start(offsets) for lane in lanes))
            except Exception as error:
                self.fail(error)
            self._recovering, self.serving = False, True
            log.info("rating partitions %s", sorted({tp.partition for tp in self.lanes}))

    async def close_lanes(self) -> None:
        async with self._changing:
            self._recovering = self.serving = False
            await asyncio.gather(*(lane.close() for lane in self.lanes.values()))
            self.lanes = {}

    async def _on_partitions_revoked(self, revoked: set[TP]) -> None:
        await self.close_lanes()
        await super()._on_partitions_revoked(revoked)

    async def survey(self) -> None:
        await self._in_consumer_thread("survey")

    async def leave(self) -> None:
        """Finishes the batches in progress and leaves the group. The process must then exit."""
        self._leaving = True
        await self.close_lanes()
        self.consumer.stop_flow()
        await self._in_consumer_thread("leave")

    async def _in_consumer_thread(self, method: str) -> None:
        if (thread := self.feed.thread) is not None and thread._consumer is not None:
            call = asyncio.run_coroutine_threadsafe(getattr(thread, method)(), thread.thread_loop)
            await asyncio.wrap_future(call)

    @property
    def crash_cause(self) -> BaseException | None:
        services = (self, self.consumer, self.tables, self.tables.recovery, self._fetcher)
        causes = (service.crash_reason for service in (*services, self.consumer._thread))
        return next((cause for cause in causes if cause), None)
