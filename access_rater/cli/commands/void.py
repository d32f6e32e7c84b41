import asyncio
from pathlib import Path

import click

from access_rater.actions.context import Context
from access_rater.actions.corrections import Corrected, check_voiding, void
from access_rater.cli.notices import print_notice
from access_rater.cli.options.common import config_option, dry_run_option, kafka_options
from access_rater.cli.options.corrections import note_option
from access_rater.cli.options.selection import selection_options
from access_rater.cli.output import format_option, print_records
from access_rater.history.selection import Selection
from access_rater.sources.configuration import load
from topics.client.connection import Connection
from topics.deployment.connecting import open_cluster


@click.command()
@config_option
@selection_options
@note_option
@dry_run_option
@format_option
@kafka_options
def command(
    config_path: Path,
    selection: Selection,
    note: str | None,
    dry_run: bool,
    output_format: str,
    connection: Connection,
    prefix: str,
) -> None:
    """Reverse events that should never have been billed.

    Select them by --id, by --file, or by --office with --since and --until.

    access-rater void --config carrier.toml --file test-calls.csv --note "Trunk tests"
    """
    check_voiding(selection, note, dry_run=dry_run)
    config = load(config_path)

    async def carry_out() -> Corrected:
        async with open_cluster(connection, prefix) as cluster:
            return await void(Context(cluster, config, print_notice, note, dry_run), selection)

    done = asyncio.run(carry_out())
    print_records(done.rows, ("customer", "period", "events", "amount"), output_format)
    click.echo(done.summary, err=True)
