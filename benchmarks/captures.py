"""Reads a capture of ISUP calls, and then one ten times as long. It needs no broker."""

import asyncio
import heapq
import random
import sys
import tempfile
from collections.abc import Iterator
from itertools import count, islice
from pathlib import Path

from benchmarks.harness import COMMAND, run_measured
from tests.support.captures import SOURCE, Link, Signal, incoming, outgoing, pcap
from tests.support.company import COMPANY

_CIRCUITS = 2000
_READ = """
import sys, time
from pathlib import Path
from access_rater.sources.configuration import load
from access_rater.sources import read_files, source_named
source, started = source_named(load(Path(sys.argv[1])), "ss7"), time.process_time()
for _ in read_files([Path(sys.argv[2])], "Reading", source): pass
print(time.process_time() - started)
"""


async def measure(folder: Path, messages: int = 500_000) -> list[tuple[str, str]]:
    """Reading ends at events; `rate` is the whole command. Both are in seconds of CPU."""
    (config := folder / "captures.toml").write_text(COMPANY + SOURCE)
    found = []
    for size in (messages, 10 * messages):
        _write(path := folder / "calls.pcap", size)
        seconds, _, peak = run_measured([sys.executable, "-c", _READ, config, path])
        found.append((f"reading {size:,} ISUP messages", figures(size / float(seconds), peak)))
        options = ["--config", config, "--source", "ss7", "--out", folder / "captured", path]
        _, whole, peak = run_measured([*COMMAND, "rate", *options])
        found.append((f"rate of {size:,} ISUP messages", figures(size / whole, peak)))
    return found


def figures(per_second: float, peak_mb: float) -> str:
    return f"{per_second:,.0f} a second, {peak_mb:,.0f} MB at most"


def _write(path: Path, messages: int) -> None:
    """One message to a packet, which is the slowest way to have them."""
    link, header = Link(), pcap([])
    signals = islice(heapq.merge(*map(_traffic, range(_CIRCUITS))), messages)
    with path.open("wb") as file:
        file.write(header)
        while some := list(islice(signals, 10_000)):
            file.write(pcap(link.packets(some))[len(header) :])


def _traffic(circuit: int) -> Iterator[Signal]:
    chance = random.Random(circuit)
    for at in count(chance.randrange(300), 300):
        call, charge = chance.choice([outgoing, incoming]), f"404{chance.randrange(10**7):07d}"
        yield from call(at, chance.randint(5, 290), circuit, charge=charge, jip="404555")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        for what, figure in asyncio.run(measure(Path(name), int(sys.argv[1]))):
            print(f"{what:<45} {figure}")
