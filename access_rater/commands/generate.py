import sys
from pathlib import Path

import click

from access_rater.configuration import load
from access_rater.options import PERIOD, config_option
from access_rater.traffic import month_of_traffic


@click.command()
@config_option
@click.option("--count", required=True, type=click.IntRange(0), help="How many events.")
@click.option("--seed", type=int, default=1, help="Another seed gives other events and ids.")
@click.option("--period", type=PERIOD, show_default="last month", help="The month that they fill.")
def command(config_path: Path, count: int, seed: int, period: str | None) -> None:
    """Write realistic events to standard output.

    A few are repeats and a few are faulty, as on a real network.
    """
    events = month_of_traffic(load(config_path), count, seed, period)
    sys.stdout.buffer.writelines(line + b"\n" for line in events)
    sys.stdout.buffer.flush()
