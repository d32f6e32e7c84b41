"""Questions about one month, with one month stored and with ten. And by id, in a large archive."""

import json
import os
import random
import subprocess
import time
from collections.abc import Iterator
from datetime import UTC, datetime
from itertools import islice
from statistics import median

from access_rater.cli.traffic import month_of_traffic
from access_rater.sources.configuration import load
from benchmarks.harness import COMMAND, MB, PERIOD, Bench, fill, start
from rating.calendar import period_after
from rating.explaining import explain_event
from rating.inputs import Origin, Received
from rating.rater import Rater
from topics.client.cluster import Cluster
from topics.deployment.catching_up import catch_up
from topics.formats.decoding import read

_MONTHS = 10
Rows = list[tuple[str, str]]


async def measure(bench: Bench, events: int, archive: int, runs: int) -> Iterator[tuple[str, str]]:
    """`events` are each month's. An `archive` of 0 leaves out the large one."""
    config = load(bench.config)
    months = [
        list(month_of_traffic(config, events, 1, period_after(PERIOD, -back)))
        for back in reversed(range(_MONTHS))
    ]
    stored = [event for month in months for event in month]
    call = _a_call(bench, months[-1])
    _, one = await _cpu_seconds(bench, months[-1], call, runs)
    rows = [(f"{name}, one month", f"{cpu:.2f} s of CPU") for name, cpu in one.items()]
    for order in ("in order", "shuffled"):
        if order == "shuffled":
            random.Random(1).shuffle(stored)
        first, ten = await _cpu_seconds(bench, stored, call, runs)
        rows.append((f"first question, ten months {order}", f"{first:.1f} s of CPU"))
        rows += [(f"{name}, ten {order}", f"{cpu / one[name]:.2f}x") for name, cpu in ten.items()]
    return iter(rows + (await _by_id(bench, archive, runs) if archive else []))


async def _cpu_seconds(
    bench: Bench, events: list[bytes], call: dict, runs: int
) -> tuple[float, dict[str, float]]:
    """Of the question that makes the index, and the median of each question after its first."""
    config, month = ("--config", bench.config), ("--period", PERIOD)
    customer = next(iter(load(bench.config).company.customers))
    questions = {
        "explain ID": ("explain", call["id"]),
        "explain --events": ("explain", "--customer", customer, *month, "--events"),
        "rerate --dry-run": ("rerate", *config, *month, "--dry-run"),
        "void --id --dry-run": ("void", *config, "--id", call["id"], "--dry-run"),
        "review": ("review", *config, *month),
        "reconcile --period": ("reconcile", *month),
        "find": ("find", "--number", call["called_number"], "--day", f"{PERIOD}-15"),
    }
    async with bench.deployment() as cluster, bench.worker(cluster):
        await fill(cluster, events)
        await catch_up(cluster)
        first, seconds = _ask(bench, cluster, *questions["explain ID"])[0], {}
        for name, words in questions.items():
            seconds[name] = median([_ask(bench, cluster, *words)[0] for _ in range(runs + 1)][1:])
        replacing = []
        for run in range(runs + 1):
            await fill(cluster, [json.dumps(call | {"jip": f"40455{run % 10}"}).encode()])
            replacing.append(_ask(bench, cluster, "recycle", *config, "--replace")[0])
        return first, seconds | {"recycle --replace": median(replacing[1:])}


async def _by_id(bench: Bench, events: int, runs: int) -> Rows:
    """By the clock, start-up included. Each voiding is a real one."""
    stored, config = f"{events:,} stored", ("--config", bench.config)
    lines = list(islice(bench.events(events), 1000))
    ids = [_a_call(bench, lines[run * 10 :])["id"] for run in range(runs)]
    async with bench.deployment() as cluster, bench.worker(cluster):
        await fill(cluster, bench.events(events))
        await catch_up(cluster)
        rows = [
            (f"first question, {stored}", f"{_ask(bench, cluster, 'explain', ids[0])[1]:.1f} s")
        ]
        for name, words in {
            "explain ID": ("explain",),
            "void --id --dry-run": ("void", *config, "--dry-run", "--id"),
            "void --id": ("void", *config, "--note", "A benchmark", "--id"),
        }.items():
            seconds = median(_ask(bench, cluster, *words, each)[1] for each in ids)
            rows.append((f"{name}, {stored}", f"{seconds:.2f} s"))
        files = (bench.state_of(cluster) / "index").glob("*/*")
        return [*rows, (f"index, {stored}", f"{sum(f.stat().st_size for f in files) / MB:,.0f} MB")]


def _a_call(bench: Bench, events: list[bytes]) -> dict:
    """Some of the events are faulty."""
    config, now = load(bench.config), datetime.now(UTC)
    for event in events:
        reading = read(Received("", event, Origin()))
        if explain_event(reading, Rater(config), now).outcome == "rated":
            call = json.loads(event)
            if call["type"] == "cdr" and call.get("called_number"):
                return call
    raise ValueError("none of these events is a sound call")


def _ask(bench: Bench, cluster: Cluster, *words: object) -> tuple[float, float]:
    """The whole command's seconds: of CPU, and by the clock."""
    line = [*COMMAND, *words, "--broker", bench.broker, "--prefix", cluster.topics.prefix]
    variables = os.environ | {"ACCESS_RATER_INDEX_DIR": str(bench.state_of(cluster) / "index")}
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE, "text": True}
    before, started = os.times(), time.monotonic()
    with start(line, env=variables, **quiet) as popen:
        said = popen.communicate()[1]
    if popen.returncode:
        raise RuntimeError(said)
    return sum(os.times()[2:4]) - sum(before[2:4]), time.monotonic() - started
