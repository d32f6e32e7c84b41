import asyncio

import click
from msgspec.structs import asdict

from access_rater.cli.options.common import kafka_options
from access_rater.cli.output import format_option, print_records
from access_rater.support.rows import Row
from access_rater.users.trail import read_trail
from topics.client.connection import Connection
from topics.deployment.connecting import open_cluster
from topics.formats.trail import TrailEntry

_COLUMNS = ("at", "who", "via", "where", "action", "outcome", "details", "note", "result")


@click.command()
@click.option("--search", default="", help="Only actions that have all of these words.")
@format_option
@kafka_options
def command(search: str, output_format: str, connection: Connection, prefix: str) -> None:
    """Print the audit trail: who did what, when and why.

    It has the actions of the console and of the commands, oldest first.

    access-rater trail --search "close 2026-10"
    """

    async def read() -> list[TrailEntry]:
        async with open_cluster(connection, prefix) as cluster:
            return await read_trail(cluster, search)

    entries = asyncio.run(read())
    print_records(
        entries if output_format == "json" else map(_row, entries), _COLUMNS, output_format
    )


def _row(entry: TrailEntry) -> Row:
    details = "; ".join(f"{name}={value}" for name, value in entry.details.items())
    return asdict(entry) | {
        "at": entry.at.isoformat(timespec="seconds"),
        "details": details or None,
    }
