import asyncio
from collections.abc import Iterable
from contextlib import suppress
from functools import partial
from pathlib import Path

import click

from access_rater.actions.context import Context
from access_rater.actions.files import Published, publish
from access_rater.cli.notices import print_notice
from access_rater.cli.options.common import config_option, kafka_options, source_option
from access_rater.cli.options.topics import topic_options
from access_rater.intake.publishing.delivery import Delivery
from access_rater.intake.publishing.remembering import remembered_pairing
from access_rater.sources import read_files, source_named
from access_rater.sources.bookmarks import open_bookmarks
from access_rater.sources.census import Census
from access_rater.sources.configuration import load
from access_rater.sources.watching import SETTLE_SECONDS, Watcher
from access_rater.support.text import printable
from rating.inputs import Received
from topics.client.connection import Connection
from topics.deployment.connecting import open_cluster
from topics.deployment.setup import TopicSettings, ensure_topics


@click.command()
@config_option
@source_option
@click.option(
    "--watch",
    type=click.Path(exists=True, file_okay=False, path_type=Path),
    help="Follow this folder until stopped, in place of FILES.",
)
@click.option(
    "--settle",
    type=click.FloatRange(0.1, 86_400),
    default=SETTLE_SECONDS,
    metavar="SECONDS",
    help="With --watch: a file that is unchanged for this long counts as whole.",
)
@click.option(
    "--state",
    type=click.Path(dir_okay=False, path_type=Path),
    help="The file that keeps --watch's progress, and open calls. By default, in the user's state.",
)
@topic_options
@kafka_options
@click.argument("files", nargs=-1, type=click.Path(exists=True, allow_dash=True, path_type=Path))
def command(
    config_path: Path,
    source_name: str | None,
    watch: Path | None,
    settle: float,
    state: Path | None,
    topic_settings: TopicSettings,
    connection: Connection,
    prefix: str,
    files: tuple[Path, ...],
) -> None:
    """Send files' events to their topics.

    Succeeds only when Kafka has them all. Sending a file again bills nothing twice.
    A FILE may be a folder, or - for standard input.

    access-rater publish --config carrier.toml --source pbx Master.csv
    access-rater publish --config carrier.toml --source pbx --watch /var/log/asterisk/cdr-csv
    """
    if bool(files) == bool(watch):
        raise click.UsageError("Give either FILES or --watch.")
    if watch and state and state.resolve().is_relative_to(watch.resolve()):
        raise click.UsageError("--state must be outside the folder that is watched.")
    config = load(config_path)
    source = source_named(config, source_name)

    async def carry_out(batches: Iterable[list[Received]]) -> Published:
        async with open_cluster(connection, prefix, deployed=False) as cluster:
            await ensure_topics(cluster, topic_settings)
            return await publish(Context(cluster, config, print_notice), files, source, batches)

    if watch is None:
        with remembered_pairing(state, source, connection.servers, prefix) as pairing:
            done = asyncio.run(carry_out(read_files(files, "Publishing", source, pairing)))
        click.echo(printable(done.summary), err=True)
        return
    scope = (watch.resolve(), source and source.name, connection.servers, prefix)
    with open_bookmarks(state, *scope) as bookmarks, suppress(KeyboardInterrupt):
        click.echo(f"Watching {click.format_filename(watch)}", err=True)
        watcher, census = Watcher(watch, source, bookmarks, settle), Census(config.area_codes)
        delivery = Delivery(watcher, census, partial(click.echo, err=True), config=config)
        asyncio.run(delivery.run(connection, prefix, topic_settings))
