"""Where the worker's time goes on the headline's traffic: each step's CPU time for an event."""

import gc
import time
from collections import Counter
from collections.abc import Iterator
from datetime import UTC, datetime
from itertools import islice

from access_rater.sources.configuration import load
from benchmarks.harness import Bench, lines_of
from benchmarks.traffic import untidy_file
from benchmarks.untidy import enlarged
from rating.batch import Batch, slices
from rating.inputs import Origin, Received
from rating.rater import Rater
from streams.configs import Configs
from streams.metrics import Metrics
from streams.rocks import Rocks
from streams.stages.claims import store_claims
from streams.stages.outbox import Outbox
from streams.stages.total import Total
from streams.state import State
from streams.step import Step
from topics.client.fetching import Chunk
from topics.client.record_batches import record_batches
from topics.formats.decoding import declared_type, read
from topics.formats.messages import Events, read_for_rate
from topics.formats.ownership import event_partition
from topics.formats.stored import pack
from topics.names import Topics

# About what the rate and the total stage take at a time from a backlog.
_BATCH_EVENTS = 9000
_BATCHES_TOTALLED = 60


class _Sent:
    def __init__(self, value: bytes) -> None:
        self.value = value


class _Laps:
    def __init__(self) -> None:
        self.spent: Counter[str] = Counter()
        self.start()

    def start(self) -> None:
        self._mark = time.process_time()

    def end(self, step: str) -> None:
        self.spent[step] += time.process_time() - self._mark
        self.start()


async def measure(bench: Bench, events: int) -> Iterator[tuple[str, str]]:
    """The steps are timed apart, in this process, and the rest is found by subtraction."""
    large = bench.beside("steps", enlarged(bench.config.read_text()))
    path = untidy_file(large, events)
    async with large.deployment() as cluster:
        whole = await large.rate_backlog(cluster, lines_of(path))
    gc.disable()
    spent = await _time_steps(large, lines_of(path))
    gc.enable()
    spent["fetching, transactions, Faust and the rest"] = whole.cpu_seconds - spent.total()
    spent["all CPU time of the worker"] = whole.cpu_seconds
    return (
        (step, f"{seconds / events * 1e6:.1f} µs an event, {seconds / whole.cpu_seconds:.0%}")
        for step, seconds in spent.items()
    )


async def _time_steps(bench: Bench, lines: Iterator[bytes]) -> Counter[str]:
    laps, topics, configs = _Laps(), Topics(""), Configs(load(bench.config))
    rocks, sums = Rocks(bench.folder / "state"), []
    while True:
        for _ in range(_BATCHES_TOTALLED):
            if bodies := list(islice(lines, _BATCH_EVENTS)):
                step = Step(State(rocks, 0), 0, 1)
                _rate(bodies, configs.current, topics, step, laps)
                await _commit(step, laps)
                sums += [_Sent(sent[1]) for sent in step.sends[topics.sums, 0]]
        if not sums:
            rocks.close()
            return laps.spent
        step = Step(State(rocks, 1), 0, 1)
        laps.start()
        Total(topics, configs).process([Chunk(topics.sums, 0, 0, len(sums), sums)], step)
        laps.end("totalling: add up, round, encode lines")
        await _commit(step, laps)
        sums.clear()


def _rate(bodies: list[bytes], rater: Rater, topics: Topics, step: Step, laps: _Laps) -> None:
    batch, outbox = Batch(step.state, datetime.now(UTC)), Outbox(topics, step)
    for typed in slices([(declared_type(body), body) for body in bodies]):
        laps.start()
        records = [Received(kind, body, Origin("topic", 0, 1)) for kind, body in typed]
        for record in records:
            event_partition(record, 6)
        step.send(topics.routed, None, packed := pack(Events(records)))
        records = read_for_rate(packed).records
        laps.end("routing: find the owner, pack, unpack")
        readings = [read(record) for record in records]
        laps.end("reading: decode, normalise, re-encode")
        batch.rate(readings, rater)
        laps.end("rules: identity look-up, measuring, pricing")
        outbox.take(batch)
        laps.end("results: encode, and sort into rows by kind")
    outbox.send_sums(Metrics())
    laps.end("results: encode, and sort into rows by kind")
    store_claims(batch.claims, 0, step)
    laps.end("storing identities and totals")


async def _commit(step: Step, laps: _Laps) -> None:
    changes = list(step.changes.items())
    for records in filter(None, [*step.sends.values(), changes]):
        await record_batches(records, transactional=True)
    laps.end("Kafka batches and their compression")
    step.state.apply(changes, 0)
    laps.end("storing identities and totals")
