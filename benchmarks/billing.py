"""Harder work beside the usual: one huge customer, untidy events, many offices, rerating."""

import re
import subprocess
import time
from collections import defaultdict
from collections.abc import Iterator
from itertools import islice

from access_rater.configuration import load
from access_rater.traffic import Traffic, month_of_times
from benchmarks.harness import PERIOD, Bench, Measured, lines_of, spread, start
from rating.tariff import ELEMENTS
from topics.cluster import Cluster

_SENDER = re.compile(rb'"(?:cic|trunk_group)":"[^"]*"')
_OFFICE = """
[offices.OFFICE{0}]
state = "GA"
area = "att-bellsouth"
provided_via = "commercial-agreement"
tandem_owner = "third-party"
"""
_CUSTOMER = """
[customers.CARRIER{0}]
name = "Carrier {0}"
cics = ["1{0:03}"]
factors = [{{ effective = 2025-01-01, originating_piu = 78, terminating_piu = 64, pvu = {0} }}]
"""


async def measure(bench: Bench, events: int, runs: int) -> Iterator[tuple[str, str]]:
    """Each ratio is of figures from the same turn."""
    path = bench.file(events)
    ratios: defaultdict[str, list[float]] = defaultdict(list)
    for _ in range(runs):
        async with bench.deployment() as cluster:
            lopsided = await bench.rate_backlog(cluster, map(_lopsided, lines_of(path)))
            rated = (await cluster.end_offsets(cluster.topics.rated)).values()
        async with bench.deployment() as cluster:
            untidy = await bench.rate_backlog(cluster, map(_untidy, lines_of(path)))
        wide = await _large_company(bench, events)
        async with bench.deployment() as cluster:
            usual = (await bench.rate_backlog(cluster, lines_of(path))).per_second
            rerating = events / await _rerate(bench, cluster, events)
        ratios["one customer at 90%, of the usual speed"].append(lopsided.per_second / usual)
        ratios["  its busiest partition, of all rating"].append(max(rated) / sum(rated))
        ratios["untidy events, of the usual speed"].append(untidy.per_second / usual)
        ratios["a large company, of the usual speed"].append(wide.per_second / usual)
        ratios["rerating, of the speed of rating"].append(rerating / usual)
    return ((what, spread(each, ".0%")) for what, each in ratios.items())


async def _large_company(bench: Bench, events: int) -> Measured:
    """100 offices and 30 customers, at the start of a month of 10 million events."""
    (folder := bench.folder / "large").mkdir(exist_ok=True)
    large = Bench(folder, bench.broker)
    with large.config.open("a") as file:
        file.writelines(_OFFICE.format(n) for n in range(97))
        file.writelines(_CUSTOMER.format(n) for n in range(27))
    config = load(large.config)
    times = islice(month_of_times(config, PERIOD, 10_000_000), events)
    async with large.deployment() as cluster:
        return await large.rate_backlog(cluster, Traffic(config, 1, "large").events(times))


def _lopsided(line: bytes) -> bytes:
    return _SENDER.sub(b'"cic":"0903"' if hash(line) % 10 == 0 else b'"cic":"0901"', line)


def _untidy(line: bytes) -> bytes:
    """With local times, and fields of the sender's own."""
    return line.replace(b'Z"', b'-05:00"')[:-1] + b',"node":"sbc-2","cause":16,"note":""}'


async def _rerate(bench: Bench, cluster: Cluster, events: int) -> float:
    """The seconds that the whole command takes, when nearly every event changes."""
    corrected = bench.folder / "corrected.toml"
    corrected.write_text(bench.config.read_text() + "".join(_contracts()))
    line = bench.command("rerate", cluster, "--period", PERIOD, "--config", corrected)
    async with bench.worker(cluster):
        started = time.time()
        with start(line, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True) as popen:
            said = popen.communicate()[1].splitlines()[-1]
        seconds = time.time() - started
    if popen.returncode or int(said.split()[0].replace(",", "")) < 0.9 * events:
        raise RuntimeError(said)
    return seconds


def _contracts() -> Iterator[str]:
    for customer in ("NORTHSTAR", "BLUEWATER", "KESTREL"):
        for element in ELEMENTS:
            if (customer, element) != ("BLUEWATER", "orig-direct"):  # which has one already
                yield (
                    f"[[customers.{customer}.contract_rates]]\n"
                    f'element = "{element}"\nrate = "0.0009"\neffective = 2025-01-01\n'
                )
