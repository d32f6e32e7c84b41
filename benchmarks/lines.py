"""Closes a month of lines on a local broker with one worker. Linux only: it reads /proc."""

import asyncio
import json
import time
from collections.abc import AsyncIterator

import click

from access_rater.cli.traffic.lines import month_of_lines
from access_rater.sources.configuration import load
from benchmarks.harness import PERIOD, Bench, run_alone, run_measured


async def measure(bench: Bench, lines: int) -> AsyncIterator[tuple[str, str]]:
    events = month_of_lines(load(bench.config), lines, 1, PERIOD)
    async with bench.deployment() as cluster:
        loaded = await bench.rate_backlog(cluster, events)
        yield "taking in", f"{loaded.events:,} events in {loaded.seconds:.0f} s"
        line = bench.command("close", cluster, "--period", PERIOD, "--format", "json")
        async with bench.worker(cluster) as worker:
            started, worker_cpu = time.time(), worker.cpu_seconds
            said, cpu_seconds, peak_mb = await asyncio.to_thread(run_measured, line)
            closed = json.loads(said)
            yield (
                "closing",
                f"{lines:,} lines in {time.time() - started:.0f} s: {closed['statements']:,} "
                f"statements, {closed['lines']:,} statement lines, ${closed['total']}",
            )
            yield "command", _cost(cpu_seconds, peak_mb)
            yield "worker", _cost(worker.cpu_seconds - worker_cpu, worker.peak_mb)


def _cost(cpu_seconds: float, peak_mb: float) -> str:
    return f"{cpu_seconds:.0f} s of CPU, {peak_mb:,.0f} MB at most"


@click.command(help=__doc__, context_settings={"show_default": True})
@click.option("--lines", default=1_000_000, help="How many are in service.")
def main(lines: int) -> None:
    run_alone(lambda bench: measure(bench, lines))


if __name__ == "__main__":
    main()
