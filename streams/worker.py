"""One worker process: it waits for Kafka, runs the Faust app, and stops at the first fault."""

import asyncio
import logging
import os
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import NoReturn

from aiokafka.errors import KafkaError, ProducerFenced

from rating.config import Config
from rating.errors import EXIT_FAILED, EXIT_REFUSED, ConfigError, OperatingError
from streams.account_metrics import follow_accounts
from streams.configs import ConfigNeeded, Configs
from streams.data_dir import DEFAULT_GRACE_SECONDS, DataDir
from streams.engine.app import App
from streams.engine.feed import Feed
from streams.engine.lane import COMMIT_SECONDS, Surroundings
from streams.housekeeping import drop_unowned, trim_read
from streams.inspector import Inspector
from streams.metrics import Metrics
from streams.peers import Peers
from streams.preflight import InputCheck
from streams.rocks import NO_ROOM, DiskFull, NotACopy, StoreError
from streams.stages.rate import Rate
from streams.stages.route import Route
from streams.stages.total import Total
from streams.step import Processor, Step
from topics.client.cluster import Cluster
from topics.client.configurations import fetch_config, store_config
from topics.client.connection import Connection, Unreachable
from topics.client.sending import new_producer
from topics.deployment.connecting import open_cluster
from topics.deployment.guard import check_if_answering
from topics.deployment.layout import never_make_topics_by_asking
from topics.deployment.setup import TopicSettings

log = logging.getLogger(__name__)

_SILENT_SECONDS = 5  # without an answer from any broker, after which the worker is not ready
_STUCK_SECONDS = 60  # without an answer, or without progress in a recovery, before a restart
_REMINDER_SECONDS = 15
_TRIM_SECONDS = 60


@dataclass(frozen=True, slots=True)
class WorkerSettings:
    connection: Connection
    prefix: str
    topics: TopicSettings
    data_dir: Path
    accept_lost_input: bool = False
    restarted: bool = False
    state_grace_seconds: float = DEFAULT_GRACE_SECONDS


class Worker:
    def __init__(self, settings: WorkerSettings, config: Config) -> None:
        self.settings = settings
        self.configs = Configs(config)
        self.metrics = Metrics()
        self.metrics.use_config(config.hash)
        self.metrics.ready.set_function(lambda: self.unready_because is None)
        self.cluster: Cluster | None = None
        self._data_dir = DataDir(settings.data_dir)
        self._app: App | None = None
        self._inspector: Inspector | None = None
        self._stopping = False

    @property
    def unready_because(self) -> str | None:
        if self._app is None:
            return "waiting for Kafka"
        if not self._app.serving:
            return "joining the group and recovering state"
        if time.time() - self._app.feed.heard_at > _SILENT_SECONDS:
            return "Kafka is not answering"
        return None

    async def run(self) -> NoReturn:
        try:
            await self._wait_for_kafka()
            connection, prefix = self.settings.connection, self.settings.prefix
            never_make_topics_by_asking()
            async with open_cluster(connection, prefix, deployed=False, guarded=False) as cluster:
                try:
                    inspector = Inspector(cluster, self.settings.topics, self.metrics)
                    await inspector.admit(self._data_dir)
                    async with asyncio.timeout(2 * COMMIT_SECONDS):
                        app = await self._build(cluster)
                    self.cluster, self._app, self._inspector = cluster, app, inspector
                    await asyncio.gather(
                        asyncio.ensure_future(app.start()),
                        self._watch(app),
                        inspector.keep_looking(),
                        follow_accounts(cluster, self.metrics.registry),
                        trim_read(app, cluster, _TRIM_SECONDS),
                        drop_unowned(app, cluster, self.settings.state_grace_seconds),
                    )
                except Exception as error:
                    if isinstance(error, ConfigError) and self._app is not None:
                        with suppress(Exception):  # so that local state has the last commit
                            await asyncio.wait_for(self._app.leave(), _SILENT_SECONDS)
                    self.fail(error)
        except Exception as error:
            self.fail(error)
        raise AssertionError("a worker ends only through stop or fail")

    async def use(self, config: Config) -> None:
        """A configuration is stored before it prices anything."""
        assert self.cluster is not None
        await store_config(self.cluster, config)
        self.configs.use(config)
        self.metrics.use_config(config.hash)

    async def stop(self) -> NoReturn:
        """Finishes the batches in progress, and leaves the group at once."""
        self._stopping = True
        if self._app is not None:
            with suppress(TimeoutError):
                answering = time.time() - self._app.feed.heard_at <= _SILENT_SECONDS
                async with asyncio.timeout(COMMIT_SECONDS if answering else 3):
                    await self._app.leave()
                    if answering and self._inspector is not None:
                        await self._inspector.note_trims()
        with suppress(OperatingError):
            self._data_dir.close()
        log.info("stopped")
        os._exit(0)

    def fail(self, error: BaseException) -> NoReturn:
        """Exits at once. The next owner aborts any open transaction, and redoes its batch."""
        try:
            self._report(error)
            self._data_dir.close()  # should a changelog be gone, this is the last copy
        finally:
            os._exit(EXIT_REFUSED if isinstance(error, ConfigError) else EXIT_FAILED)

    def _report(self, error: BaseException) -> None:
        if isinstance(error, ConfigError):
            log.error("refusing to run: %s", error)
        elif isinstance(error, NotACopy):
            aside = self._data_dir.set_aside()
            log.error("stopping to rebuild from Kafka: %s. It is kept in %s", error, aside)
        elif isinstance(error, StoreError):
            self._data_dir.condemn()
            log.error("stopping to rebuild from Kafka: %s", error)
        elif isinstance(error, OSError) and error.errno in NO_ROOM:
            log.error("stopping: %s", DiskFull(self._data_dir.path))
        elif isinstance(error, ProducerFenced):
            log.error("stopping: another worker has taken over, or a transaction timed out")
        elif isinstance(error, TimeoutError):
            log.error("stopping: Kafka did not confirm a request in time")
        elif isinstance(error, KafkaError | OperatingError):
            log.error("stopping: %s", str(error) or repr(error))
        else:
            log.error("stopping on an unexpected error", exc_info=error)

    async def _wait_for_kafka(self) -> None:
        reminded = 0.0
        while True:
            try:
                return await self.settings.connection.check()
            except OperatingError as error:
                # Settings that once worked are not blamed for how a failing broker behaves.
                if not isinstance(error, Unreachable) and not self.settings.restarted:
                    raise ConfigError(str(error)) from error
                if time.time() - reminded > _REMINDER_SECONDS:
                    reminded = time.time()
                    log.warning("waiting for Kafka: %s", error)
            await asyncio.sleep(1)

    async def _build(self, cluster: Cluster) -> App:
        topics, settings, peers = cluster.topics, self.settings, Peers(cluster)
        work: list[Processor] = [
            Route(topics),
            Rate(topics, self.configs, self.metrics, any_older=peers.any_older),
            Total(topics, self.configs),
        ]
        tables = self._data_dir.open_tables([processor.stage.name for processor in work])
        input_check = InputCheck(cluster)
        await input_check.before_joining(accept_loss=settings.accept_lost_input)
        await store_config(cluster, self.configs.current.config)
        barrier_producer = new_producer(settings.connection)
        await barrier_producer.start()
        around = Surroundings(
            topics=topics,
            partitions=cluster.partitions,
            feed=Feed(settings.connection),
            barrier_producer=barrier_producer,
            metrics=self.metrics,
            input_check=input_check,
            peers=peers,
            compute=self._compute,
            restarted=settings.restarted,
        )
        return App(around, dict(zip(work, tables, strict=True)), settings.data_dir, self.fail)

    async def _compute(self, attempt: Callable[[], Step]) -> Step:
        assert self.cluster is not None
        fetched: list[Config] = []
        while True:
            try:
                return attempt()
            except ConfigNeeded as needed:
                fetched.append(await fetch_config(self.cluster, needed.hash))
                self.configs.add(fetched)

    async def _watch(self, app: App) -> None:
        """Keeps the lag current, and turns a crash or a hang inside Faust into a fail-stop."""
        progress, progressed, reminded = None, time.time(), 0.0
        while True:
            await asyncio.sleep(0.5)
            if self._stopping:
                continue
            if cause := app.crash_cause:
                assert self.cluster is not None
                await check_if_answering(self.cluster)  # Faust fails oddly on a deleted topic
                self.fail(cause)
            async with asyncio.timeout(_STUCK_SECONDS):
                await app.survey()
            offsets = {tp: at for lane in app.lanes.values() for tp, at in lane.offsets.items()}
            self.metrics.observe_positions(offsets, app.feed.ends)

            now, reason = time.time(), self.unready_because
            recovered = sum(lane.recovered_to for lane in app.lanes.values())
            if reason is None or recovered != progress:
                progress, progressed = recovered, now
            elif now - progressed > _STUCK_SECONDS:
                self.fail(OperatingError(f"no progress for {_STUCK_SECONDS} seconds: {reason}"))
            elif now - progressed > _SILENT_SECONDS and now - reminded > _REMINDER_SECONDS:
                reminded = now
                log.warning("not ready: %s", reason)
