import asyncio
from datetime import UTC, datetime
from pathlib import Path

import click
from msgspec.structs import asdict

from access_rater.cli.options.common import kafka_options, optional_config_option
from access_rater.cli.output import format_option, print_records
from access_rater.history.calls import FoundCall, find_calls
from access_rater.history.suspense import stored_config
from access_rater.sources.configuration import load
from rating.wording import counted
from topics.client.connection import Connection
from topics.deployment.connecting import open_cluster

_TABLE_COLUMNS = (
    "at",
    "id",
    "office",
    "calling_number",
    "called_number",
    "outcome",
    "reason",
    "customer",
    "duration_ms",
    "amount",
)


@click.command()
@click.option("--number", required=True, help="The calling, called or charge number, in any form.")
@click.option(
    "--day",
    required=True,
    type=click.DateTime(["%Y-%m-%d"]),
    metavar="YYYY-MM-DD",
    help="The day, in the company's time zone.",
)
@optional_config_option
@format_option
@kafka_options
def command(
    number: str,
    day: datetime,
    config_path: Path | None,
    output_format: str,
    connection: Connection,
    prefix: str,
) -> None:
    """List a phone number's calls and queries on one day.

    Each is shown as it stands now: rated, skipped or suspended. `explain ID` says why.

    access-rater find --number "(404) 555-0100" --day 2026-10-14
    """
    given = load(config_path) if config_path else None

    async def find() -> list[FoundCall]:
        async with open_cluster(connection, prefix) as cluster:
            config = given or await stored_config(cluster)
            zone = config.company.timezone if config else UTC
            return await find_calls(cluster, number, day.date(), zone)

    calls = asyncio.run(find())
    if output_format != "table":
        rows = (asdict(call) | {"at": call.at.isoformat("T", "milliseconds")} for call in calls)
        print_records(rows, FoundCall.__struct_fields__, output_format)
    elif calls:
        rows = (asdict(call) | {"at": f"{call.at:%H:%M:%S %Z}"} for call in calls)
        print_records(rows, _TABLE_COLUMNS, output_format)
    click.echo(f"{counted(len(calls), 'event')} found on {day.date()}.", err=True)
