"""Harder work beside the usual: one huge customer, fields of a sender's own, and rerating."""

import re
import subprocess
import time
from collections import defaultdict
from collections.abc import Iterator

from access_rater.sources.configuration import load
from benchmarks.harness import COMMAND, PERIOD, Bench, lines_of, spread, start
from rating.tariff import ELEMENTS
from topics.client.cluster import Cluster

_SENDER = re.compile(rb'"(?:cic|trunk_group)":"[^"]*"')


async def measure(bench: Bench, events: int, runs: int) -> Iterator[tuple[str, str]]:
    """Each ratio is of figures from the same turn."""
    path = bench.file(events)
    ratios: defaultdict[str, list[float]] = defaultdict(list)
    for _ in range(runs):
        async with bench.deployment() as cluster:
            lopsided = await bench.rate_backlog(cluster, map(_lopsided, lines_of(path)))
            rated = (await cluster.end_offsets(cluster.topics.rated)).values()
        async with bench.deployment() as cluster:
            own = await bench.rate_backlog(cluster, map(_with_own_fields, lines_of(path)))
        async with bench.deployment() as cluster:
            usual = (await bench.rate_backlog(cluster, lines_of(path))).per_second
            index(bench, cluster)
            rerating = events / await rerate(bench, cluster, events)
        ratios["one customer at 90%, of the usual speed"].append(lopsided.per_second / usual)
        ratios["  its busiest partition, of all rating"].append(max(rated) / sum(rated))
        ratios["fields of a sender's own, of the usual speed"].append(own.per_second / usual)
        ratios["rerating, of the speed of rating"].append(rerating / usual)
    return ((what, spread(each, ".0%")) for what, each in ratios.items())


def _lopsided(line: bytes) -> bytes:
    return _SENDER.sub(b'"cic":"0903"' if hash(line) % 10 == 0 else b'"cic":"0901"', line)


def _with_own_fields(line: bytes) -> bytes:
    """With local times, and fields of the sender's own."""
    return line.replace(b'Z"', b'-05:00"')[:-1] + b',"node":"sbc-2","cause":16,"note":""}'


def index(bench: Bench, cluster: Cluster) -> float:
    """The seconds that it takes to make the index, which the first question would have to do."""
    line = [*COMMAND, "index", "--broker", bench.broker, "--prefix", cluster.topics.prefix]
    started = time.time()
    subprocess.run(line, check=True, capture_output=True)
    return time.time() - started


async def rerate(bench: Bench, cluster: Cluster, events: int) -> float:
    """The seconds that the whole command takes, when nearly every event changes."""
    corrected = bench.folder / "corrected.toml"
    corrected.write_text(bench.config.read_text() + "".join(_contracts(bench)))
    line = bench.command("rerate", cluster, "--period", PERIOD, "--config", corrected)
    async with bench.worker(cluster):
        started = time.time()
        with start(line, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True) as popen:
            said = popen.communicate()[1].splitlines()[-1]
        seconds = time.time() - started
    if popen.returncode or int(said.split()[0].replace(",", "")) < 0.8 * events:
        raise RuntimeError(said)
    return seconds


def _contracts(bench: Bench) -> Iterator[str]:
    for customer in load(bench.config).company.customers.values():
        for element in ELEMENTS:
            if all(rate.element != element for rate in customer.contract_rates):
                yield (
                    f"[[customers.{customer.id}.contract_rates]]\n"
                    f'element = "{element}"\nrate = "0.0009"\neffective = 2025-01-01\n'
                )
