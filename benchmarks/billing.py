"""One customer with 90% of the traffic; and rerating a month in which every event changes."""

import re
import subprocess
import time
from collections.abc import Iterator

from benchmarks.harness import PERIOD, Bench, lines_of, start
from rating.tariff import ELEMENTS

_SENDER = re.compile(rb'"(?:cic|trunk_group)":"[^"]*"')


async def measure(bench: Bench, events: int) -> Iterator[tuple[str, str]]:
    skewed = (
        _SENDER.sub(b'"cic":"0903"' if hash(line) % 10 == 0 else b'"cic":"0901"', line)
        for line in lines_of(bench.file(events))
    )
    async with bench.deployment() as cluster:
        lopsided = await bench.rate_backlog(cluster, skewed)
        rated = (await cluster.end_offsets(cluster.topics.rated)).values()
    async with bench.deployment() as cluster:
        usual = await bench.rate_backlog(cluster, lines_of(bench.file(events)))
        corrected = bench.folder / "corrected.toml"
        corrected.write_text(bench.config.read_text() + "".join(_contracts()))
        line = bench.command("rerate", cluster, "--period", PERIOD, "--config", corrected)
        async with bench.worker(cluster):
            started = time.time()
            with start(line, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True) as popen:
                said = popen.communicate()[1].splitlines()[-1]
            speed = events / (time.time() - started)
        if popen.returncode:
            raise RuntimeError(said)
    return iter(
        [
            (
                "one customer at 90%",
                f"{lopsided.per_second:,.0f} events/s, against {usual.per_second:,.0f}; "
                f"the busiest of {len(rated)} partitions rates {max(rated) / sum(rated):.1%}",
            ),
            (
                "rerating",
                f"{speed:,.0f} events/s: {speed / usual.per_second:.0%} of rating; {said}",
            ),
        ]
    )


def _contracts() -> Iterator[str]:
    for customer in ("NORTHSTAR", "BLUEWATER", "KESTREL"):
        for element in ELEMENTS:
            if (customer, element) != ("BLUEWATER", "orig-direct"):  # which has one already
                yield (
                    f"[[customers.{customer}.contract_rates]]\n"
                    f'element = "{element}"\nrate = "0.0009"\neffective = 2025-01-01\n'
                )
