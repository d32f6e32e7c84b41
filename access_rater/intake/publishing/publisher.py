"""Sends input records to their topics."""

import asyncio
import random
from collections import Counter, defaultdict
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from typing import Any

from rating.errors import OperatingError
from rating.inputs import Problem, Received
from rating.wording import counted
from topics.client.cluster import Cluster
from topics.client.read_back import MARK_HEADER, Receipt, new_mark, receipt_for
from topics.client.record_batches import Headers
from topics.client.sending import new_producer, send_all, stop_producer
from topics.formats.decoding import declared_type
from topics.formats.fields import Malformed
from topics.formats.headers import headers_of

_CONFIRM_SECONDS = 60
_RECORDS_PER_PARTITION = 1000

_Sends = dict[tuple[str, int], list[tuple[None, bytes, Headers]]]


class Publisher:
    def __init__(self, cluster: Cluster, producer: Any) -> None:
        self.sent = 0
        self._verdicts: Counter[str] = Counter()
        self._cluster = cluster
        self._producer = producer
        self._turn = random.randrange(cluster.partitions)

    async def send(self, records: list[Received]) -> None:
        """Returns once Kafka has them all."""
        await self._send(records, self._spread(records))

    async def send_for_receipts(self, records: list[Received]) -> list[Receipt]:
        """As `send`, with a receipt for the last record in each partition."""
        sends, mark = self._spread(records), new_mark()
        for outgoing in sends.values():
            outgoing[-1][2].append((MARK_HEADER, mark.encode()))
        offsets = await self._send(records, sends)
        return [receipt_for(self._cluster, *at, offset, mark) for at, offset in offsets.items()]

    def _spread(self, records: list[Received]) -> _Sends:
        inputs, partitions = self._cluster.topics.inputs, self._cluster.partitions
        sends: _Sends = defaultdict(list)
        for start in range(0, len(records), _RECORDS_PER_PARTITION):
            self._turn = (self._turn + 1) % partitions
            for received in records[start : start + _RECORDS_PER_PARTITION]:
                topic = inputs[received.type or _type_of(received)]
                sends[topic, self._turn].append((None, received.body, headers_of(received)))
        return sends

    async def _send(self, records: list[Received], sends: _Sends) -> dict[tuple[str, int], int]:
        try:
            async with asyncio.timeout(_CONFIRM_SECONDS):
                offsets = await send_all(self._producer, sends)
        except TimeoutError:
            raise OperatingError(
                f"Kafka stopped confirming after {counted(self.sent, 'record')}. "
                "Send everything again: repeats are not billed twice."
            ) from None
        self.sent += len(records)
        self._verdicts.update([r.verdict.reason for r in records if r.verdict is not None])
        return offsets

    def summary(self) -> str:
        """Says how many records were sent, and how many their reader skipped or found fault in."""
        found = ", ".join(f"{count:,} {reason}" for reason, count in self._verdicts.most_common())
        published = f"{counted(self.sent, 'record')} published"
        return f"{published}, among them {found}" if found else published


@asynccontextmanager
async def open_publisher(cluster: Cluster) -> AsyncIterator[Publisher]:
    producer = new_producer(cluster.connection)
    try:
        await producer.start()
        yield Publisher(cluster, producer)
    finally:
        await stop_producer(producer)


def _type_of(received: Received) -> str:
    """Returns the record's type. One with no known type goes as a rejected call, to be counted."""
    try:
        return declared_type(received.body)
    except Malformed as error:
        received.verdict = received.verdict or Problem("malformed", str(error))
        return "cdr"
