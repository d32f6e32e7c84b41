"""All the line events that Kafka has accepted, whether or not a worker has rated them yet."""

from collections import defaultdict
from collections.abc import AsyncIterator, Collection
from dataclasses import dataclass

from access_rater.history.line_tables import read_stored
from access_rater.support.progress import progress
from rating.config import Config
from rating.end_user.accepting import accept
from rating.end_user.history import Fact, History, fact_of
from rating.end_user.inventory import SYNCED
from rating.events import canonical
from rating.identity import key_of
from rating.inputs import Origin, Readable, Received
from rating.outcomes import Rated
from rating.subscribers.keeping import Origins
from topics.client.cluster import Cluster, Offsets
from topics.formats.decoding import read
from topics.formats.fields import Malformed, find_text, parse_object
from topics.formats.headers import apply_headers
from topics.formats.messages import Events, read_for_rate
from topics.formats.ownership import LINES_PARTITION
from topics.formats.stored import unpack_any

_MAYBE_FACT = Fact | None
_SYNCED = f'"id":"{SYNCED}'.encode()


@dataclass(slots=True)
class KnownLines:
    history: History
    used_ids: Collection[str]  # of events that were accepted and then taken back
    unrated: int  # events in the history that no worker has rated yet


async def read_known_lines(cluster: Cluster, config: Config) -> KnownLines:
    """Returns the workers' line events, with those that they have yet to rate.

    Their positions are taken first, so that each event is either past them or in their table.
    """
    positions = await cluster.positions()
    waiting = [received async for received in _waiting(cluster, positions)]
    stored, _ = await read_stored(cluster)
    known = KnownLines(History(), used := set[str](), 0)
    with progress("Reading the lines", len(stored) + len(waiting), "events") as bar:
        for key, packed in stored.items():
            if fact := unpack_any(packed, _MAYBE_FACT):
                known.history.add(fact)
            else:
                used.add(key.split("/", 3)[-1])
            bar.advance()
        for reading in map(read, waiting):
            if isinstance(reading, Readable) and (key := key_of(reading)) not in stored:
                record = accept(reading, key, 1, config)
                if isinstance(record, Rated) and (fact := fact_of(record)):
                    known.history.add(fact)
                    known.unrated += 1
                    stored[key] = b""
            bar.advance()
    return known


async def read_origins(cluster: Cluster) -> Origins:
    """Returns the files that line events came from, as far as Kafka still has those records."""
    origins: defaultdict[tuple[str, str], set[Origin]] = defaultdict(set)
    async for received in _inputs(cluster, {}):
        origin = received.origin
        if origin.file is None or _SYNCED in received.body:
            continue
        try:
            event = parse_object(received.body)
        except Malformed:
            continue
        key = canonical(find_text(event, "account") or ""), (find_text(event, "id") or "").lower()
        origins[key].add(Origin(file=origin.file, source=origin.source))
    return origins


async def _waiting(cluster: Cluster, positions: Offsets) -> AsyncIterator[Received]:
    """Yields the unrated line events in the workers' own order, the routed ones first."""
    ends = await cluster.end_offsets(cluster.topics.routed)
    ends = {tp: end for tp, end in ends.items() if tp.partition == LINES_PARTITION}
    async for chunk in cluster.read(ends, positions):
        for record in chunk.records:
            if b"line" in record.value and isinstance(sent := read_for_rate(record.value), Events):
                for received in sent.records:
                    if received.type == "line":
                        yield received
    async for received in _inputs(cluster, positions):
        yield received


async def _inputs(cluster: Cluster, starts: Offsets) -> AsyncIterator[Received]:
    ends = await cluster.end_offsets(cluster.topics.inputs["line"])
    async for chunk in cluster.read(ends, starts):
        for record in chunk.records:
            received = Received("line", record.value or b"", Origin())
            apply_headers(received, record.headers or ())
            yield received
