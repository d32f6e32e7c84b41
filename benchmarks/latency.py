"""At 1,000 events a second: the time from a send until a read_committed reader has the result."""

import asyncio
import sys
import time
from collections.abc import Iterator
from statistics import quantiles

import orjson
from aiokafka import AIOKafkaConsumer
from confluent_kafka import Producer

from benchmarks.harness import Bench, lines_of, start
from benchmarks.release import Released
from topics.client.cluster import Cluster, stop_consumer

_PER_SECOND = 1000
_TICK_SECONDS = 0.005
_PROBE_EVERY = 100
_PROBE_MONTH = "2025-01"
_IDLE_SECONDS = 15


async def measure(bench: Bench, seconds: int, revision: str) -> Iterator[tuple[str, str]]:
    """Beside a release, first alone and then while another program keeps a core busy."""
    released = Released(bench, revision)
    sides = {"this code": bench.beside("latency", released.config.read_text()), revision: released}
    rows = []
    for name, side in sides.items():
        rows += [(name, ""), *await _steady(side, seconds, then_idle=True)]
    with start([sys.executable, "-c", "while True: pass"]) as busy:
        try:
            for name, side in sides.items():
                rows += [(f"{name}, on a busy host", ""), *await _steady(side, seconds)]
        finally:
            busy.kill()
    return iter(rows)


async def _steady(bench: Bench, seconds: int, *, then_idle: bool = False) -> list[tuple[str, str]]:
    """Probes are queries in a month of their own, so their line's quantity says which it covers."""
    bodies = list(lines_of(bench.file(seconds * _PER_SECOND)))
    sent_at: dict[str, float] = {}
    probes_at: list[float] = []
    rated: list[float] = []
    totalled: list[float] = []
    async with bench.deployment() as cluster, bench.worker(cluster) as worker:
        reader = AIOKafkaConsumer(
            bootstrap_servers=bench.broker,
            isolation_level="read_committed",
            auto_offset_reset="earliest",
        )
        await reader.start()
        reader.assign(cluster.partitions_of(cluster.topics.rated, cluster.topics.totals))
        cpu = worker.cpu_seconds
        sending = asyncio.ensure_future(
            asyncio.to_thread(_send, cluster, bodies, sent_at, probes_at)
        )
        while (fetched := await reader.getmany(timeout_ms=3000)) or not sending.done():
            now = time.time()
            for tp, records in fetched.items():
                for record in map(orjson.loads, (r.value for r in records)):
                    if record["period"] != _PROBE_MONTH:
                        if tp.topic == cluster.topics.rated:
                            rated.append(now - sent_at[record["id"]])
                    elif tp.topic == cluster.topics.totals:
                        totalled += (
                            now - at for at in probes_at[len(totalled) : record["quantity"]]
                        )
        sending.result()
        await stop_consumer(reader)
        busy = (worker.cpu_seconds - cpu) / seconds
        if len(totalled) != len(probes_at) or len(rated) < 0.95 * len(bodies):
            raise RuntimeError("some results never came")
        rows = [
            ("  event to rated record", _spread(rated)),
            ("  event to total line", _spread(totalled)),
            ("  CPU at 1,000 events/s", f"{busy:.0%} of a core"),
        ]
        if then_idle:
            await asyncio.sleep(5)
            cpu = worker.cpu_seconds
            await asyncio.sleep(_IDLE_SECONDS)
            idle = (worker.cpu_seconds - cpu) / _IDLE_SECONDS
            rows.append(("  CPU when idle", f"{idle:.1%} of a core"))
    return rows


def _send(
    cluster: Cluster, bodies: list[bytes], sent_at: dict[str, float], probes_at: list[float]
) -> None:
    """With librdkafka's defaults. A late send counts from when it was due."""
    inputs, producer = (
        cluster.topics.inputs,
        Producer({"bootstrap.servers": cluster.connection.servers}),
    )
    for topic in inputs.values():
        producer.list_topics(topic)
    started = time.time()
    for number, body in enumerate(bodies):
        due = started + number / _PER_SECOND
        if due > time.time():
            time.sleep(_TICK_SECONDS)
            producer.poll(0)
        event = orjson.loads(body)
        sent_at.setdefault(event.get("id"), due)
        producer.produce(inputs[event["type"]], body)
        if number % _PROBE_EVERY == 0:
            probe = {"id": f"probe-{number}", "office": "ATLNGAPTDS0", "customer": "KESTREL"}
            probe |= {"at": f"{_PROBE_MONTH}-15T12:00:00Z", "launched_at": "tandem"}
            probes_at.append(due)
            producer.produce(inputs["lnp-query"], orjson.dumps(probe))
    producer.flush()


def _spread(seconds: list[float]) -> str:
    ms = [each * 1000 for each in seconds]
    cuts = quantiles(ms, n=100)
    return f"median {cuts[49]:.0f} ms, p99 {cuts[98]:.0f} ms, max {max(ms):.0f} ms"
