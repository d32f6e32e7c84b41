"""Sends a watched folder's records as they come, and again if Kafka turns out to have lost them."""

import asyncio
import logging
import time
from collections.abc import Callable, Iterable
from contextlib import closing, suppress

from aiokafka.errors import OutOfOrderSequenceNumber, UnknownProducerId

from access_rater.intake.mending.resending import Resending, start_resending
from access_rater.intake.publishing.publisher import Publisher, open_publisher
from access_rater.intake.publishing.receipts import EVERY_FILE, Receipts, Sent
from access_rater.sources.census import Census
from access_rater.sources.watching import Watcher, still_has
from rating.config import Config
from rating.inputs import Received
from topics.client.cluster import Cluster
from topics.client.connection import Connection
from topics.client.read_back import ReadBack, Receipt
from topics.deployment import Damaged
from topics.deployment.connecting import open_cluster
from topics.deployment.setup import TopicSettings, ensure_topics

log = logging.getLogger(__name__)

_POLL_SECONDS = 0.5
_CHECK_SECONDS = 5


class Delivery:
    def __init__(
        self,
        watcher: Watcher,
        census: Census,
        report: Callable[[str], None],
        stopping: Callable[[], bool] = lambda: False,
        config: Config | None = None,
    ) -> None:
        self._stopping = stopping  # once true, `run` returns as soon as no batch is in doubt
        self._watcher = watcher
        self._receipts = Receipts(watcher.bookmarks)
        self._census = census
        self._report = report
        self._config = config  # with it, a file that comes again is compared with what it gave
        self._resending: Resending | None = None

    async def run(self, connection: Connection, prefix: str, settings: TopicSettings) -> None:
        """Sends until it is stopped. After each loss it connects again, as the topics may be new.

        Damage that is there at the start is refused. Later damage is waited out, since an operator
        who is making the topics anew, or repairing them, needs the files sent again afterwards.
        """
        has_started, reported = False, ""
        while not self._stopping():
            try:
                async with open_cluster(connection, prefix, deployed=False) as cluster:
                    await ensure_topics(cluster, settings)
                    has_started, reported = True, ""
                    await self._deliver(cluster)
            except Damaged as damage:
                if not has_started:
                    raise
                if reported != (reported := str(damage)):
                    log.error("nothing is sent until this is mended: %s", damage)
                await asyncio.sleep(_CHECK_SECONDS)
            self._watcher.look_again()

    async def _deliver(self, cluster: Cluster) -> None:
        kafka = ReadBack(cluster)
        self._forget_resending()
        await self._adopt_bookmarks(cluster, kafka)
        await self._take_back_losses(kafka)
        async with open_publisher(cluster) as publisher:
            # A Kafka that has gone back in time may say so by refusing the next batch.
            with suppress(OutOfOrderSequenceNumber, UnknownProducerId):
                await self._send_until_a_loss(cluster, publisher, kafka)

    async def _send_until_a_loss(
        self, cluster: Cluster, publisher: Publisher, kafka: ReadBack
    ) -> None:
        newest, checked_at = self._receipts.newest, time.monotonic()
        while not self._stopping():
            sent_before = publisher.sent
            with closing(self._watcher.poll()) as batches:
                for records in batches:
                    if self._stopping():
                        break
                    receipts = await publisher.send_for_receipts(await self._sift(cluster, records))
                    # A receipt vouches for the earlier ones of its partition only if Kafka lost
                    # nothing in between, so the last one is checked after the next is given.
                    places = {(receipt.topic, receipt.partition) for receipt in receipts}
                    if not await _holds_all(kafka, (newest[at] for at in places & newest.keys())):
                        return
                    for file, name in self._watcher.reading.items():
                        self._receipts.add(file, name, receipts)
                    self._census.count(records)
            if publisher.sent > sent_before:
                self._report(publisher.summary())
                for notice in self._census.notices():
                    log.warning("%s", notice)
            if self._resending:
                for notice in await self._resending.finish():
                    log.warning("%s", notice)
                if self._resending.is_stale:
                    self._forget_resending()
            await asyncio.sleep(_POLL_SECONDS)
            if time.monotonic() - checked_at >= _CHECK_SECONDS:
                if not await _holds_all(kafka, newest.values()):
                    return
                checked_at = time.monotonic()

    async def _sift(self, cluster: Cluster, records: list[Received]) -> list[Received]:
        """Returns the records to send. Lines added to a file are new, so they need no check."""
        if self._config is None or not self._watcher.is_from_start:
            return records
        if self._resending is None:
            self._resending = await start_resending(cluster, self._config, self._watcher.source)
        return await self._resending.sift(records)

    def _forget_resending(self) -> None:
        if self._resending:
            self._resending.close()
        self._resending = None

    async def _adopt_bookmarks(self, cluster: Cluster, kafka: ReadBack) -> None:
        """Gives bookmarks that have no receipts one for each input partition's last record.

        If the input topics are empty, the bookmarks are dropped and every file is sent again.
        """
        bookmarks = self._watcher.bookmarks
        if self._receipts.newest or not bookmarks.files:
            return
        inputs = cluster.partitions_of(*cluster.topics.inputs.values())
        if ends := [receipt for tp in inputs if (receipt := await kafka.last_of(tp))]:
            self._receipts.add(EVERY_FILE, "", ends)
        else:
            bookmarks.keep_only(())

    async def _take_back_losses(self, kafka: ReadBack) -> None:
        lost: list[Sent] = []
        for topic, partition in self._receipts.newest:
            for sent in self._receipts.newest_first(topic, partition):
                if await kafka.holds(sent.receipt):
                    break
                lost.append(sent)
        if not lost:
            return
        log.warning(
            "Kafka no longer has all that was sent from %s: it has been restored, or its topics "
            "have been made again. What it lacks is being sent again, and is billed once.",
            self._watcher.folder,
        )
        present = self._watcher.files()
        gone = {
            sent.name
            for sent in lost
            if sent.file != EVERY_FILE and not still_has(present.get(sent.file), sent.before)
        }
        for name in sorted(gone):
            log.error(
                "%s cannot be sent again, because it has left the folder or been rewritten. Unless "
                "a copy is there, put one there: until then some of its records are NOT BILLED.",
                name,
            )
        again_at = self._watcher.start_again_at
        self._receipts.take_back([sent._replace(before=again_at(sent.before)) for sent in lost])


async def _holds_all(kafka: ReadBack, receipts: Iterable[Receipt]) -> bool:
    return all([await kafka.holds(receipt) for receipt in receipts])
