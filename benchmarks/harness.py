"""Loads backlogs, and runs and watches the programs that are measured."""

import asyncio
import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
import uuid
from collections import defaultdict
from collections.abc import AsyncIterator, Callable, Iterable, Iterator, Sequence
from contextlib import asynccontextmanager, suppress
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from statistics import median

import aiohttp
from xxhash import xxh3_64_intdigest

from access_rater.cli.traffic import month_of_traffic
from access_rater.hosting.local_kafka import LocalKafka, free_port
from access_rater.sources.configuration import load, starter_file
from access_rater.support.logs import start_logging
from topics.client.cluster import Cluster
from topics.client.connection import Connection
from topics.client.sending import new_producer, send_all
from topics.deployment.catching_up import catch_up
from topics.deployment.connecting import open_cluster
from topics.deployment.setup import TopicSettings, ensure_topics
from topics.formats.decoding import declared_type
from topics.formats.ownership import usage_key

COMMAND = [sys.executable, "-m", "access_rater"]
PERIOD = "2025-10"
MB = 1_000_000
_BASE_EVENTS = 1_000_000


@dataclass(frozen=True)
class Measured:
    events: int
    seconds: float
    peak_mb: float = 0
    cpu_seconds: float = 0

    @property
    def per_second(self) -> float:
        return self.events / self.seconds


class Process:
    """A program and its children, as Linux reports them."""

    def __init__(self, popen: subprocess.Popen) -> None:
        self.popen = popen

    def _folders(self) -> list[Path]:
        pid = self.popen.pid
        children = Path(f"/proc/{pid}/task/{pid}/children").read_text().split()
        return [Path(f"/proc/{each}") for each in (pid, *children)]

    @property
    def peak_mb(self) -> float:
        statuses = ((folder / "status").read_text() for folder in self._folders())
        return sum(int(text.split("VmHWM:")[1].split()[0]) for text in statuses) * 1024 / MB

    @property
    def cpu_seconds(self) -> float:
        stats = ((f / "stat").read_text().rpartition(")")[2].split() for f in self._folders())
        return sum(int(stat[11]) + int(stat[12]) for stat in stats) / os.sysconf("SC_CLK_TCK")


class Bench:
    def __init__(self, folder: Path, broker: str) -> None:
        self.folder = folder
        self.broker = broker
        self.config = folder / "carrier.toml"
        self.config.write_text(starter_file())

    def beside(self, name: str, company: str) -> "Bench":
        """Another company, on the same broker."""
        (folder := self.folder / name).mkdir(exist_ok=True)
        other = type(self)(folder, self.broker)
        other.config.write_text(company)
        return other

    def file(self, count: int) -> Path:
        """A month of the starter company's traffic."""
        path = self.folder / f"events-{count}.jsonl"
        if not path.exists():
            with path.open("wb") as file:
                file.writelines(line + b"\n" for line in self.events(count))
        return path

    def events(self, count: int, skip: int = 0) -> Iterator[bytes]:
        """Past a million, the same million again under other ids: inventing them is slow."""
        if count <= _BASE_EVENTS and not skip:
            yield from month_of_traffic(load(self.config), count, 1, PERIOD)
            return
        for done in range(skip, skip + count, _BASE_EVENTS):
            old, new = f"{PERIOD}-1-".encode(), f"{PERIOD}-r{done // 1000}-".encode()
            lines = lines_of(self.file(min(count, _BASE_EVENTS)))
            yield from (line.replace(old, new) for line in islice(lines, skip + count - done))

    @asynccontextmanager
    async def deployment(self) -> AsyncIterator[Cluster]:
        prefix = f"bench-{uuid.uuid4().hex[:8]}."
        connection = Connection(self.broker)
        async with open_cluster(connection, prefix, deployed=False, guarded=False) as cluster:
            await ensure_topics(cluster, TopicSettings())
            yield cluster
            names = await cluster.admin.list_topics()
            await cluster.admin.delete_topics([name for name in names if prefix in name])
        shutil.rmtree(self.folder / prefix, ignore_errors=True)

    def state_of(self, cluster: Cluster) -> Path:
        return self.folder / cluster.topics.prefix

    @asynccontextmanager
    async def worker(self, cluster: Cluster, processes: int = 1) -> AsyncIterator[Process]:
        """Enters when the worker is ready."""
        port = free_port()
        options = ["--port", port, "--data-dir", self.state_of(cluster), "--log-level", "warning"]
        options += ["--processes", processes]
        with start(self.command("worker", cluster, *options)) as popen:
            try:
                await _ready(popen, port)
                yield Process(popen)
            finally:
                popen.terminate()

    def command(self, name: str, cluster: Cluster, *options: object) -> list[object]:
        kafka = ["--broker", self.broker, "--prefix", cluster.topics.prefix]
        return [*COMMAND, name, "--config", self.config, *kafka, *options]

    async def rate_backlog(
        self, cluster: Cluster, events: Iterable[bytes], processes: int = 1
    ) -> Measured:
        """From the worker's being ready until the last total line is committed."""
        count = await fill(cluster, events)
        async with self.worker(cluster, processes) as worker:
            started, cpu = time.time(), worker.cpu_seconds
            await catch_up(cluster)
            return Measured(count, time.time() - started, worker.peak_mb, worker.cpu_seconds - cpu)

    def rate_file(self, path: Path, count: int, *, keep: bool = False) -> Measured:
        """The whole command, start-up included. Its results are in `out` if they are kept."""
        out, started = self.folder / "out", time.time()
        line = [*COMMAND, "rate", "--config", self.config, "--out", out, path]
        _, _, peak_mb = run_measured(line)
        measured = Measured(count, time.time() - started, peak_mb)
        if not keep:
            shutil.rmtree(out)
        return measured


def run_alone(measure: Callable[[Bench], AsyncIterator[tuple[str, str]]]) -> None:
    """Prints the figures of a part that has a broker to itself."""

    async def show(bench: Bench) -> None:
        async for what, figure in measure(bench):
            print(f"{what:<25} {figure}", flush=True)

    start_logging()
    with tempfile.TemporaryDirectory() as name, LocalKafka(Path(name) / "kafka") as kafka:
        asyncio.run(show(Bench(Path(name), kafka.bootstrap)))


def stolen_seconds() -> float:
    """For how long a virtual machine's average core has waited for its host."""
    ticks = int(Path("/proc/stat").read_text().split()[8])
    return ticks / os.sysconf("SC_CLK_TCK") / os.cpu_count()


def spread(figures: Sequence[float], style: str) -> str:
    """The median, and the range."""
    return f"{median(figures):{style}} ({min(figures):{style}} to {max(figures):{style}})"


def start(line: Iterable[object], **options: object) -> subprocess.Popen:
    return subprocess.Popen([str(word) for word in line], **options)


def run_measured(line: Sequence[object]) -> tuple[bytes, float, float]:
    """What a command printed, its seconds of CPU, and its peak memory in MB.

    The peak that `wait4` gives would count this process's own, which a child inherits.
    """
    with tempfile.TemporaryFile() as printed:
        with start(line, stdout=printed, stderr=subprocess.DEVNULL) as popen:
            peak_mb = 0.0
            while not (ended := os.wait4(popen.pid, os.WNOHANG))[0]:
                time.sleep(0.05)
                with suppress(OSError, IndexError):  # it has just ended
                    peak_mb = Process(popen).peak_mb
        _, status, used = ended
        if status:
            raise RuntimeError(f"{line[3]} failed")
        printed.seek(0)
        return printed.read(), used.ru_utime + used.ru_stime, peak_mb


def lines_of(path: Path) -> Iterator[bytes]:
    with path.open("rb") as file:
        yield from (line[:-1] for line in file)


def json_lines(path: Path) -> Iterator[dict]:
    return map(json.loads, lines_of(path))


async def fill(cluster: Cluster, events: Iterable[bytes], *, keyed: bool = False) -> int:
    """Sends as a mediation system would: zstd batches, spread evenly, with no keys."""
    events, count = iter(events), 0
    async with new_producer(cluster.connection) as producer:
        while some := list(islice(events, 6000)):
            sends = defaultdict(list)
            for count, body in enumerate(some, count + 1):  # noqa: B020
                kind = declared_type(body)
                key = usage_key(kind, body) if keyed else None
                partition = (xxh3_64_intdigest(key) if key else count) % cluster.partitions
                sends[cluster.topics.inputs[kind], partition].append((key, body))
            await send_all(producer, sends)
    return count


async def _ready(popen: subprocess.Popen, port: int) -> None:
    async with aiohttp.ClientSession() as session:
        while popen.poll() is None:
            with suppress(aiohttp.ClientError):
                async with session.get(f"http://127.0.0.1:{port}/readyz") as answer:
                    if answer.status == 200:
                        return
            await asyncio.sleep(0.02)
    raise RuntimeError("the worker stopped")
