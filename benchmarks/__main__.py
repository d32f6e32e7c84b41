"""Runs the benchmarks on one local broker. Linux only: it reads /proc."""

import asyncio
import os
import platform
import tempfile
import time
from pathlib import Path

import click

from access_rater.hosting.local_kafka import LocalKafka
from access_rater.support.logs import start_logging
from benchmarks import (
    billing,
    bills,
    captures,
    history,
    latency,
    one_machine,
    release,
    review,
    scale,
    steps,
    throughput,
    traffic,
)
from benchmarks.harness import Bench, stolen_seconds

_PARTS = (
    "traffic memory release sample latency throughput billing steps scale review bills one-machine"
    " history captures"
).split()
_FILE = click.Path(exists=True, dir_okay=False, path_type=Path)


@click.command(help=__doc__, context_settings={"show_default": True})
@click.argument("parts", nargs=-1, type=click.Choice(_PARTS))
@click.option("--events", default=500_000, help="The backlog that each worker is timed on.")
@click.option("--runs", default=3, help="Of each side of a ratio of speeds.")
@click.option("--seconds", default=60, help="Of steady traffic in the latency part.")
@click.option(
    "--scale-events", default=1_000_000, help="The scale part runs this, then ten times it."
)
@click.option("--release", "revision", default="f78aa90", help="The commit to compare with.")
@click.option("--month-events", default=100_000, help="In each month of the history part.")
@click.option(
    "--archive-events", default=1_000_000, help="Stored where history asks by id; 0 leaves it out."
)
@click.option(
    "--sample",
    type=(_FILE, _FILE),
    metavar="EVENTS COMPANY",
    help="For the sample part: JSON events of your own, and a company file that names no other.",
)
def main(
    parts: tuple[str, ...],
    events: int,
    runs: int,
    seconds: int,
    scale_events: int,
    revision: str,
    month_events: int,
    archive_events: int,
    sample: tuple[Path, Path] | None,
) -> None:
    if "sample" in parts and not sample:
        raise click.UsageError("the sample part needs --sample EVENTS COMPANY")
    start_logging()
    click.echo(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}")
    with tempfile.TemporaryDirectory() as name, LocalKafka(Path(name) / "kafka") as kafka:
        os.environ["ACCESS_RATER_INDEX_DIR"] = str(Path(name) / "index")
        bench = Bench(Path(name), kafka.bootstrap)
        measures = {
            "traffic": lambda: traffic.measure(bench, events, runs, revision),
            "memory": lambda: traffic.measure_memory(bench, events),
            "sample": lambda: release.measure_sample(
                bench, events, runs, revision, sample[0].read_bytes(), sample[1].read_text()
            ),
            "history": lambda: history.measure(bench, month_events, archive_events, runs),
            "throughput": lambda: throughput.measure(bench, events, runs),
            "release": lambda: release.measure(bench, events, runs, revision),
            "latency": lambda: latency.measure(bench, seconds, revision),
            "billing": lambda: billing.measure(bench, events, runs),
            "steps": lambda: steps.measure(bench, events),
            "scale": lambda: scale.measure(bench, scale_events, runs),
            "review": lambda: review.measure(bench, scale_events),
            "captures": lambda: captures.measure(bench.folder, events),
            "bills": lambda: bills.measure(bench),
            "one-machine": lambda: one_machine.measure(bench, scale_events),
        }
        for part in parts or [part for part in _PARTS if sample or part != "sample"]:
            click.secho(f"\n{part}", bold=True)
            started, stolen = time.time(), stolen_seconds()
            rows = list(asyncio.run(measures[part]()))
            share = (stolen_seconds() - stolen) / (time.time() - started)
            for what, figure in [*rows, ("time taken by the machine's host", f"{share:.0%}")]:
                click.echo(f"  {what:<45} {figure}")


main()
