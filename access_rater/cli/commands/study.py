import asyncio
from datetime import datetime
from pathlib import Path

import click
import msgspec

from access_rater.cli.options.common import PERIOD, config_option, kafka_options
from access_rater.cli.output import format_option, print_records, print_table
from access_rater.history.study import Study, read_days, studies
from access_rater.sources.configuration import load
from access_rater.support.rows import Row
from access_rater.support.text import printable
from rating.activity import Day
from rating.review.missing_days import spans
from topics.client.connection import Connection
from topics.deployment.catching_up import incompleteness
from topics.deployment.connecting import open_cluster


@click.command()
@config_option
@click.option("--period", type=PERIOD, help="Only this month.")
@click.option("--customer", help="Only this customer.")
@format_option
@kafka_options
def command(
    config_path: Path,
    period: str | None,
    customer: str | None,
    output_format: str,
    connection: Connection,
    prefix: str,
) -> None:
    """Compare customers' traffic with the factors they report.

    Also shows the calls that no number places, and the days on which an office sent nothing.

    access-rater study --config carrier.toml --period 2026-10
    """
    config = load(config_path)

    async def fetch() -> list[Day]:
        async with open_cluster(connection, prefix) as cluster:
            if lack := await incompleteness(cluster):
                click.echo(f"warning: this study is incomplete: {lack}", err=True)
            return await read_days(cluster, period)

    found = studies(asyncio.run(fetch()), config, datetime.now(config.company.timezone).date())
    found = [s for s in found if customer is None or s.customer.lower() == customer.lower()]
    if output_format != "table":
        rows = found if output_format == "json" else map(_flat, found)
        print_records(rows, Study.__struct_fields__, output_format)
    elif found:
        _print(found)
    if not found:
        click.echo("No such usage has been rated.", err=True)


def _print(found: list[Study]) -> None:
    rows = [
        {
            "customer": study.customer,
            "period": study.period,
            "calls": study.calls,
            "no_number": study.unplaced_percent and f"{study.unplaced_percent}%",
            "term:orig": study.terminating_ratio,
            "orig_measured": study.originating_piu_measured,
            "orig_reported": study.originating_piu_reported,
            "term_measured": study.terminating_piu_measured,
            "term_reported": study.terminating_piu_reported,
        }
        for study in found
    ]
    print_table(rows, list(rows[0]))
    click.echo("\nMeasured and reported are PIUs: the percent of minutes that are interstate.")
    for period, silent in {study.period: study.silent_days for study in found}.items():
        for office, days in silent.items():
            word = "day" if len(days) == 1 else "days"
            click.echo(f"{printable(office)} sent nothing in {period} on {word} {spans(days)}")


def _flat(study: Study) -> Row:
    silent = "; ".join(f"{office}: {spans(days)}" for office, days in study.silent_days.items())
    return msgspec.structs.asdict(study) | {"silent_days": silent}
