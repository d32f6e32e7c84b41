import asyncio
from pathlib import Path

import click

from access_rater.actions.context import Context
from access_rater.actions.suspense import Recycled, Way, check_write_off, recycle
from access_rater.cli.notices import print_notice
from access_rater.cli.options.common import config_option, kafka_options
from access_rater.cli.options.corrections import note_option, reason_option
from access_rater.cli.options.selection import selection_options
from access_rater.history.selection import Selection
from access_rater.history.summary import equation, suspense_reasons
from access_rater.sources.configuration import load
from rating.errors import ConfigError
from topics.client.connection import Connection
from topics.deployment.connecting import open_cluster


@click.command()
@config_option
@reason_option
@selection_options
@click.option("--replace", is_flag=True, help="Accept conflicting copies in place of the first.")
@click.option(
    "--reread",
    is_flag=True,
    help="Bill events that were sent again as this release reads them, in place of the first copy.",
)
@click.option("--write-off", is_flag=True, help="Give the items up for good. Needs --note.")
@note_option
@kafka_options
def command(
    config_path: Path,
    reasons: tuple[str, ...],
    selection: Selection,
    replace: bool,
    reread: bool,
    write_off: bool,
    note: str | None,
    connection: Connection,
    prefix: str,
) -> None:
    """Retry suspended events under the current company file.

    All open items, or those that the options select. An item that came from a file is read from
    it again, so a mended [sources] mapping applies. No event is rated twice.

    access-rater recycle --config carrier.toml --reason unknown_office
    access-rater recycle --config carrier.toml --reread --file Master.csv
    """
    if reread and (replace or write_off or reasons):
        raise ConfigError("--reread cannot go with --replace, --write-off or --reason.")
    if write_off and (replace or not note):
        raise ConfigError("--write-off needs a --note, and cannot go with --replace.")
    if write_off:
        check_write_off(selection, reasons)
    config = load(config_path)
    way: Way = (
        "reread" if reread else "replace" if replace else "write-off" if write_off else "retry"
    )

    async def carry_out() -> Recycled:
        async with open_cluster(connection, prefix) as cluster:
            return await recycle(
                Context(cluster, config, print_notice, note), way, selection, reasons
            )

    done = asyncio.run(carry_out())
    click.echo(done.summary, err=True)
    click.echo(equation(done.outcomes), err=True)
    if still := suspense_reasons(done.outcomes):
        click.echo(f"Still in suspense: {still}", err=True)
