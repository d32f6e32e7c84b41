"""The demo: a broker, a worker and a month of traffic, in a folder that is removed afterwards."""

import asyncio
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path

import click

from access_rater.configuration import load, starter_file
from access_rater.local_kafka import BrokerUnavailable, LocalKafka, free_port
from access_rater.offline import rate_into
from access_rater.progress import progress
from access_rater.publishing import open_publisher
from access_rater.sources import read_files
from access_rater.summary import equation, print_by_customer, suspense_reasons
from access_rater.traffic import month_of_traffic
from rating.errors import OperatingError
from rating.totals import TotalLine
from topics.catching_up import catch_up
from topics.cluster import open_cluster
from topics.connection import Connection
from topics.setup import TopicSettings, ensure_topics
from topics.status import outcome_counts, read_statuses
from topics.totals import read_totals

_PREFIX = "access."
_PARTITIONS = 2


def run_demo(count: int, seed: int, *, require_broker: bool) -> None:
    started = time.monotonic()
    with ExitStack() as running:
        folder = Path(running.enter_context(tempfile.TemporaryDirectory(prefix="access-rater-")))
        company_file, events = folder / "carrier.toml", folder / "events.jsonl"
        company_file.write_text(starter_file(), encoding="utf-8")
        config = load(company_file)
        _say(f"Inventing {count:,} calls and queries for {config.company.name}")
        with events.open("wb") as file:
            file.writelines(line + b"\n" for line in month_of_traffic(config, count, seed))

        _say("Starting Apache Kafka")
        try:
            kafka = running.enter_context(LocalKafka(folder / "kafka"))
        except BrokerUnavailable as error:
            if require_broker:
                raise
            _shout(f"NO KAFKA: {error}\nRating the same traffic WITHOUT a broker or a worker.")
            _report(*rate_into(folder / "out", read_files([events], "Rating"), config))
            _shout("These results were made WITHOUT Kafka.")
            return
        _say(f"Starting a Faust worker on {kafka.bootstrap}")
        running.enter_context(_worker(company_file, kafka.bootstrap))
        counts, lines = asyncio.run(_stream(Connection(kafka.bootstrap), events))
        _report(counts, lines)
        if sum(counts.values()) != count:
            raise OperatingError(f"{count:,} events were sent, and that does not add up")
    _say(f"Done in {time.monotonic() - started:.0f} s. Next: access-rater init")


@contextmanager
def _worker(company_file: Path, broker: str) -> Iterator[None]:
    options = {
        "--config": company_file,
        "--broker": broker,
        "--prefix": _PREFIX,
        "--partitions": _PARTITIONS,
        "--data-dir": company_file.parent / "state",
        "--port": free_port(),
        "--log-level": "error",
    }
    command = [sys.executable, "-P", "-m", "access_rater", "worker"]
    with subprocess.Popen(command + [f"{k}={v}" for k, v in options.items()]) as process:
        try:
            yield
        finally:
            process.terminate()


async def _stream(
    connection: Connection, events: Path
) -> tuple[Mapping[str, int], list[TotalLine]]:
    async with open_cluster(connection, _PREFIX, deployed=False) as cluster:
        await ensure_topics(cluster, TopicSettings(_PARTITIONS))
        _say("Streaming the traffic through them")
        async with open_publisher(cluster) as publisher:
            for records in read_files([events], "Publishing"):
                await publisher.send(records)
        with progress("Rating", publisher.sent) as bar:
            rating = asyncio.ensure_future(catch_up(cluster, patience=60))
            while not (await asyncio.wait([rating], timeout=0.5))[0]:
                bar.update(outcome_counts(await read_statuses(cluster)).total())
            rating.result()
        return outcome_counts(await read_statuses(cluster)), await read_totals(cluster)


def _report(counts: Mapping[str, int], lines: list[TotalLine]) -> None:
    click.echo()
    print_by_customer(lines)
    click.echo(f"\n{equation(counts)}")
    if reasons := suspense_reasons(counts):
        click.echo(f"In suspense: {reasons}")


def _say(step: str) -> None:
    click.secho(step, err=True, dim=True)


def _shout(warning: str) -> None:
    click.secho(f"{'!' * 72}\n{warning}\n{'!' * 72}", err=True, fg="red", bold=True)
