"""Route: sends each input record to the partition that owns its identity."""

from collections.abc import Sequence

from rating.batch import SLICE
from rating.inputs import MAX_EVENT_BYTES, Origin, Received, within_limit
from streams.step import Pace, Step
from topics.client.fetching import USUAL_LIMIT, Chunk
from topics.client.sending import packs
from topics.formats.headers import apply_headers
from topics.formats.messages import Events
from topics.formats.ownership import event_partition
from topics.formats.wrappers import DELETED
from topics.names import Topics


class Route:
    # Lanes that commit together let the rate stage take all that they routed in one batch.
    pace = Pace(rank=0, batch=USUAL_LIMIT, seconds=0.15, on_the_beat=True)

    def __init__(self, topics: Topics) -> None:
        self.stage = topics.route
        self._routed = topics.routed
        self._types = {topic: kind for kind, topic in topics.inputs.items()}

    def process(self, chunks: Sequence[Chunk], step: Step) -> None:
        partitions = step.partitions
        owned: list[list[Received]] = [[] for _ in range(partitions)]
        for chunk in chunks:
            topic, partition, kind = chunk.topic, chunk.partition, self._types[chunk.topic]
            for record in chunk.records:
                body = record.value or b""
                origin = Origin(topic, partition, record.offset)
                received = Received(kind, body, origin, record.timestamp)
                if not body and record.value is None:
                    received.verdict = DELETED
                if headers := record.headers:
                    apply_headers(received, headers)
                if len(body) > MAX_EVENT_BYTES:
                    within_limit(received)
                owner = event_partition(received, partitions)
                owned[owner].append(received)
                if len(owned[owner]) == SLICE:
                    self._send(owned[owner], owner, step)
        for owner, records in enumerate(owned):
            self._send(records, owner, step)

    def _send(self, records: list[Received], owner: int, step: Step) -> None:
        for packed in packs(records, Events):
            step.send(self._routed, None, packed, to=owner)
        records.clear()
