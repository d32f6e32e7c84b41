import sys
from itertools import chain
from pathlib import Path

import click

from access_rater.cli.options.common import PERIOD, config_option
from access_rater.cli.traffic import month_of_traffic
from access_rater.cli.traffic.lines import month_of_lines
from access_rater.sources.configuration import load


@click.command()
@config_option
@click.option("--count", required=True, type=click.IntRange(0), help="How many calls and queries.")
@click.option(
    "--lines",
    type=click.IntRange(0),
    default=0,
    help="Also this many subscribers' lines, with their changes and one-time charges.",
)
@click.option("--seed", type=int, default=1, help="Another seed gives other events and ids.")
@click.option("--period", type=PERIOD, show_default="last month", help="The month that they fill.")
def command(config_path: Path, count: int, lines: int, seed: int, period: str | None) -> None:
    """Write realistic events to standard output.

    A few are repeats and a few are faulty, as on a real network.

    access-rater generate --config carrier.toml --count 50000 --period 2026-10 > october.jsonl
    """
    config = load(config_path)
    events = chain(
        month_of_lines(config, lines, seed, period) if lines else (),
        month_of_traffic(config, count, seed, period) if count or not lines else (),
    )
    sys.stdout.buffer.writelines(line + b"\n" for line in events)
    sys.stdout.buffer.flush()
