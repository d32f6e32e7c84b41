"""The worker's speed beside that of a release's worker, on plain events or on a sample of yours."""

import io
import re
import subprocess
import sys
import tarfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import count, islice
from pathlib import Path

from benchmarks.harness import Bench, Measured, lines_of, spread
from topics.client.cluster import Cluster

_ROOT = Path(__file__).parent.parent
_ID = re.compile(rb'("(?:id|call_id)":\s*")(?=[^"])')


class Released(Bench):
    """Runs another revision's worker, by default on its own starter company's file."""

    def __init__(self, bench: Bench, revision: str, company: str | None = None) -> None:
        (folder := bench.folder / "release").mkdir(exist_ok=True)
        super().__init__(folder, bench.broker)
        self.code = folder / "code"
        packed = subprocess.check_output(["git", "-C", _ROOT, "archive", revision])
        with tarfile.open(fileobj=io.BytesIO(packed)) as archive:
            archive.extractall(self.code, filter="data")
        starter = (self.code / "access_rater/data/carrier.toml").read_text()
        self.config.write_text(company or starter)

    def command(self, name: str, cluster: Cluster, *options: object) -> list[object]:
        python, *rest = super().command(name, cluster, *options)
        return ["env", f"PYTHONPATH={self.code}", python, "-P", *rest]


async def measure(bench: Bench, events: int, runs: int, revision: str) -> Iterator[tuple[str, str]]:
    released = Released(bench, revision)
    path = released.file(events)
    return await _side_by_side(bench, released, lambda: lines_of(path), runs, revision)


async def measure_sample(
    bench: Bench, events: int, runs: int, revision: str, sample: bytes, company: str
) -> Iterator[tuple[str, str]]:
    """The sample is sent again and again, under fresh ids."""

    def repeated() -> Iterator[bytes]:
        rounds = (with_fresh_ids(sample, number).splitlines() for number in count())
        return islice((line for lines in rounds for line in lines), events)

    released = Released(bench, revision, company)
    return await _side_by_side(bench, released, repeated, runs, revision)


def with_fresh_ids(events: bytes, turn: int) -> bytes:
    return _ID.sub(rb"\g<1>r%d-" % turn, events)


async def _side_by_side(
    bench: Bench, released: Bench, events: Callable[[], Iterable[bytes]], runs: int, revision: str
) -> Iterator[tuple[str, str]]:
    """Both rate the same events under the same company file, and take turns at going first."""
    current = bench.beside("current", released.config.read_text())
    turns: dict[Bench, list[Measured]] = {current: [], released: []}
    for run in range(runs):
        for side in (released, current) if run % 2 else (current, released):
            async with side.deployment() as cluster:
                turns[side].append(await side.rate_backlog(cluster, events()))
        show_turn(turns.values())
    return compared(turns[current], turns[released], revision)


def show_turn(sides: Iterable[Sequence[Measured]]) -> None:
    print("  run:", *(f"{runs[-1].per_second:,.0f}" for runs in sides), file=sys.stderr)


def compared(
    ours: list[Measured], theirs: list[Measured], revision: str
) -> Iterator[tuple[str, str]]:
    for name, each in (("this code", ours), (revision, theirs)):
        yield name, f"{spread([run.per_second for run in each], ',.0f')} events/s"
        micros = [run.cpu_seconds / run.events * 1e6 for run in each]
        yield "  CPU time", f"{spread(micros, '.1f')} µs an event"
        yield "  memory", f"{spread([run.peak_mb for run in each], '.0f')} MB"
    yield "speed, as a multiple of the release's", spread(speed_ratios(ours, theirs), ".2f")
    cpu = [a.cpu_seconds / b.cpu_seconds for a, b in zip(ours, theirs, strict=True)]
    yield "CPU time, as a part of the release's", spread(cpu, ".2f")


def speed_ratios(ours: list[Measured], theirs: list[Measured]) -> list[float]:
    return [a.per_second / b.per_second for a, b in zip(ours, theirs, strict=True)]
