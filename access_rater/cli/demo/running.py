"""Sets the demo up, and takes it down."""

import asyncio
import time
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import dataclass
from datetime import date, datetime
from pathlib import Path

from access_rater.cli.demo.streaming import stream
from access_rater.cli.demo.telling import say, shout, show_totals
from access_rater.cli.demo.worker import DemoWorker
from access_rater.cli.notices import print_notice
from access_rater.cli.traffic import Traffic, last_month, month_of_traffic
from access_rater.cli.traffic.lines import month_of_lines
from access_rater.console.plan import Plan
from access_rater.console.settings import WebSettings
from access_rater.hosting.local_kafka import BrokerUnavailable, LocalKafka, free_port
from access_rater.offline import rate_into
from access_rater.sources import read_files
from access_rater.sources.configuration import load, starter_file
from access_rater.support.scratch import scratch_folder
from rating.calendar import days_of, period_of
from rating.config import Config
from topics.client.connection import Connection
from topics.deployment.setup import TopicSettings

_LINES = 20
_PREFIX = "access."
_TOPICS = TopicSettings(partitions=2)


@dataclass(frozen=True, slots=True)
class Demo:
    count: int
    seed: int
    require_broker: bool
    serve: bool
    port: int | None
    out: Path | None = None


def run_demo(demo: Demo) -> None:
    started = time.monotonic()
    with ExitStack() as running:
        folder = running.enter_context(scratch_folder("access-rater-"))
        company_file, events = folder / "carrier.toml", folder / "events.jsonl"
        company_file.write_text(starter_file(), encoding="utf-8")
        config = load(company_file)
        today = datetime.now(config.company.timezone).date()
        month = last_month(config)
        say(f"Inventing {demo.count:,} calls and queries, and {_LINES} subscribers' lines")
        with events.open("wb") as file:
            file.writelines(line + b"\n" for line in _invent(demo, config, month, today))

        say("Starting Apache Kafka")
        try:
            kafka = running.enter_context(LocalKafka(folder / "kafka"))
        except BrokerUnavailable as error:
            if demo.require_broker or demo.serve:
                raise
            shout(f"NO KAFKA: {error}\nRating the same traffic WITHOUT a broker or a worker.")
            records = read_files([events], "Rating")
            show_totals(*rate_into(folder / "out", records, config, [month], print_notice))
            shout("These results were made WITHOUT Kafka, and were not reconciled.")
            return
        say(f"Starting a Faust worker on {kafka.bootstrap}")
        plan = _plan(company_file, kafka.bootstrap, demo.port or free_port())
        worker = running.enter_context(DemoWorker(plan))
        live = Traffic(config, demo.seed, "live") if demo.serve else None
        asyncio.run(worker.needed_for(stream(plan, config, events, month, live, demo.out)))
    say(f"Done in {time.monotonic() - started:.0f} s. Next: demo --serve, or init")


def _invent(demo: Demo, config: Config, month: str, today: date) -> Iterator[bytes]:
    """For the console, this month so far follows at the same pace."""
    yield from month_of_lines(config, _LINES, demo.seed, month)
    yield from month_of_traffic(config, demo.count, demo.seed, month)
    if demo.serve:
        count = demo.count * today.day // days_of(month).until.day
        yield from month_of_traffic(config, count, demo.seed + 1, period_of(today))


def _plan(company_file: Path, broker: str, port: int) -> Plan:
    return Plan(
        config_path=company_file,
        connection=Connection(broker),
        prefix=_PREFIX,
        topics=_TOPICS,
        data_dir=company_file.parent / "worker",
        web=WebSettings(port=port),
        log_level="error",
    )
