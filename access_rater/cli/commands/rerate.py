import asyncio
from pathlib import Path

import click

from access_rater.actions.context import Context
from access_rater.actions.corrections import Corrected, rerate
from access_rater.cli.notices import print_notice
from access_rater.cli.options.common import PERIOD, config_option, dry_run_option, kafka_options
from access_rater.cli.options.corrections import note_option
from access_rater.cli.output import format_option, print_records
from access_rater.corrections.rerating import Scope
from access_rater.sources.configuration import load
from topics.client.connection import Connection
from topics.deployment.connecting import open_cluster

_COLUMNS = ("customer", "period", "before", "after", "difference")


@click.command()
@config_option
@click.option("--period", required=True, type=PERIOD, help="The month of the usage.")
@click.option("--customer", help="Only events that were, or will be, this customer's.")
@click.option("--office", help="Only this office's.")
@note_option
@dry_run_option
@format_option
@kafka_options
def command(
    config_path: Path,
    period: str,
    customer: str | None,
    office: str | None,
    note: str | None,
    dry_run: bool,
    output_format: str,
    connection: Connection,
    prefix: str,
) -> None:
    """Reprice a month under a corrected company file.

    Each changed event or monthly charge gets a reversal and a replacement. Safe to run again.

    access-rater rerate --config carrier.toml --period 2026-10 --customer NORTHSTAR --dry-run
    """
    config, scope = load(config_path), Scope(period, customer, office)

    async def carry_out() -> Corrected:
        async with open_cluster(connection, prefix) as cluster:
            return await rerate(Context(cluster, config, print_notice, note, dry_run), scope)

    done = asyncio.run(carry_out())
    print_records(done.rows, _COLUMNS, output_format)
    click.echo(done.summary, err=True)
