"""`serve`: its memory when idle, and the time to back it up and to restore it."""

import asyncio
import os
import subprocess
import time
from collections.abc import AsyncIterator, Iterator
from contextlib import asynccontextmanager
from pathlib import Path

from access_rater.hosting.local_kafka import free_port
from benchmarks.harness import COMMAND, MB, Bench, start
from topics.client.connection import Connection
from topics.deployment.catching_up import catch_up
from topics.deployment.connecting import open_cluster

_IDLE_SECONDS = 10


async def measure(bench: Bench, events: int) -> Iterator[tuple[str, str]]:
    """Memory is the sum of every process's resident set. `serve` runs a broker of its own."""
    folder, path = bench.folder / "one-machine", bench.file(events)
    (folder / "drop").mkdir(parents=True)
    config, backup = folder / "carrier.toml", folder / "backup"
    source = '\n[sources.switch]\nformat = "json"\nwatch = "drop"\n'
    config.write_text(bench.config.read_text() + source)
    figures = {}
    async with _serving(config, folder / "home") as (pid, broker):
        figures["memory when idle, new"] = await _idle_memory(pid)
        started = time.time()
        os.link(path, folder / "drop" / path.name)
        async with open_cluster(Connection(broker), "access.") as cluster:
            inputs = cluster.topics.inputs.values()
            while sum((await cluster.end_offsets(*inputs)).values()) < events:  # noqa: ASYNC110
                await asyncio.sleep(0.5)
            await catch_up(cluster)
        figures["from a watched file to totals"] = (
            f"{events / (time.time() - started):,.0f} a second"
        )
        figures[f"memory when idle, after {events:,} events"] = await _idle_memory(pid)
        figures["backup"] = _timed("backup", "--home", folder / "home", "--out", backup)
        figures["  its size"] = f"{backup.stat().st_size / MB:,.0f} MB"
    started = time.time()
    figures["restore"] = _timed("restore", "--home", folder / "restored", backup)
    async with _serving(config, folder / "restored"):
        figures["  and until `serve` is ready on it"] = f"{time.time() - started:.1f} s"
    return iter(figures.items())


@asynccontextmanager
async def _serving(config: Path, home: Path) -> AsyncIterator[tuple[int, str]]:
    port = free_port()
    line = [*COMMAND, "serve", "--config", config, "--home", home]
    line += ["--kafka-port", port, "--port", free_port()]
    with start(line, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as popen:
        try:
            if not popen.stdout.readline().startswith(b"Ready"):
                raise RuntimeError("serve stopped")
            yield popen.pid, f"127.0.0.1:{port}"
        finally:
            popen.terminate()
            popen.communicate()


async def _idle_memory(pid: int) -> str:
    await asyncio.sleep(_IDLE_SECONDS)
    return f"{_resident_bytes(pid) / MB:,.0f} MB"


def _resident_bytes(pid: int) -> int:
    """With every descendant, whichever thread started it."""
    own = int(Path(f"/proc/{pid}/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE")
    lists = Path(f"/proc/{pid}/task").glob("*/children")
    children = (int(child) for each in lists for child in each.read_text().split())
    return own + sum(map(_resident_bytes, children))


def _timed(*arguments: object) -> str:
    started = time.time()
    subprocess.run([*COMMAND, *map(str, arguments)], check=True, stdout=subprocess.DEVNULL)
    return f"{time.time() - started:.1f} s"
