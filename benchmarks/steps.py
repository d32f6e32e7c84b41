"""Where the worker's time goes: each step's CPU time for an event, and what is left over."""

import gc
import time
from collections import Counter
from collections.abc import Iterator
from datetime import UTC, datetime
from itertools import islice

from access_rater.configuration import load
from benchmarks.harness import Bench, lines_of
from rating.activity import DayTallies
from rating.batch import Batch, slices
from rating.inputs import Origin, Received
from rating.rater import Rater
from rating.totals import ShareSums
from streams.rocks import Rocks
from topics.decoding import declared_type, read
from topics.fetching import MAX_CHUNK_RECORDS
from topics.messages import Events, read_for_rate
from topics.ownership import event_partition
from topics.results import encode
from topics.stored import pack


async def measure(bench: Bench, events: int) -> Iterator[tuple[str, str]]:
    async with bench.deployment() as cluster:
        whole = await bench.rate_backlog(cluster, lines_of(bench.file(events)))
    spent = _time_steps(bench, events)
    spent["Kafka, compression, Faust and the rest"] = whole.cpu_seconds - spent.total()
    spent["all CPU time of the worker"] = whole.cpu_seconds
    spent["elapsed time"] = whole.seconds
    return ((step, f"{seconds / events * 1e6:.1f} µs an event") for step, seconds in spent.items())


def _time_steps(bench: Bench, events: int) -> Counter[str]:
    spent: Counter[str] = Counter()
    rater, memory = Rater(load(bench.config)), Rocks(bench.folder / "steps")
    lines = lines_of(bench.file(events))

    def lap(step: str) -> None:
        nonlocal mark
        spent[step] += time.thread_time() - mark
        mark = time.thread_time()

    gc.disable()
    while some := [(declared_type(body), body) for body in islice(lines, MAX_CHUNK_RECORDS)]:
        batch, sums, days = Batch(memory, datetime.now(UTC)), ShareSums(), DayTallies()
        encoded = []
        for typed in slices(some):
            mark = time.thread_time()
            records = [Received(kind, body, Origin("topic", 0, 1)) for kind, body in typed]
            for record in records:
                event_partition(record, 6)
            records = read_for_rate(pack(Events(records))).records
            lap("routing: find the owner, pack, unpack")
            readings = [read(record) for record in records]
            lap("reading: decode, normalise, re-encode")
            batch.rate(readings, rater)
            lap("rules: identity look-up, measuring, pricing")
            sums.add(batch.rated)
            days.add(batch.rated)
            lap("partial sums and daily usage")
            encoded += [(record.key.encode(), encode(record)) for record in batch.rated]
            batch.clear()
            lap("encoding results")
        memory.put_many(sorted(batch.claims.items()))
        lap("storing identities")
    gc.enable()
    memory.close()
    return spent
