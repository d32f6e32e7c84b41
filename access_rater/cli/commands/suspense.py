import asyncio
from datetime import UTC, datetime
from pathlib import Path

import click
import msgspec

from access_rater.cli.options.common import kafka_options, optional_config_option
from access_rater.cli.options.corrections import reason_option
from access_rater.cli.options.selection import selection_options
from access_rater.cli.output import format_option, print_records, print_table, stream_records
from access_rater.corrections.recycling import selected_items
from access_rater.history.selection import Selection
from access_rater.history.suspense import (
    Example,
    Reason,
    age_text,
    by_reason_and_cause,
    place_of,
    stored_config,
)
from access_rater.sources.configuration import load
from access_rater.support.rows import Row
from access_rater.support.text import printable
from rating.errors import ConfigError
from rating.outcomes import Suspended
from rating.review.findings import figures
from rating.wording import counted
from topics.client.connection import Connection
from topics.deployment.catching_up import catch_up, incompleteness
from topics.deployment.connecting import open_cluster

_ITEM_COLUMNS = ("reason", "type", "id", "office", "suspended_at", "attempt", "origin", "message")
_REASON_COLUMNS = ("reason", "count", "oldest", "age_seconds", "examples", "remedy")


@click.command()
@reason_option
@selection_options
@click.option("--list", "each", is_flag=True, help="Print every item. JSON has its bytes too.")
@click.option("--wait", is_flag=True, help="First let the workers rate all that has been sent.")
@click.option("--write-off", is_flag=True, hidden=True)
@click.option("--note", hidden=True)
@optional_config_option
@format_option
@kafka_options
def command(
    reasons: tuple[str, ...],
    selection: Selection,
    each: bool,
    wait: bool,
    write_off: bool,
    note: str | None,
    config_path: Path | None,
    output_format: str,
    connection: Connection,
    prefix: str,
) -> None:
    """Show the events that wait for a fix, by reason and cause.

    It changes nothing. `recycle` retries items, and `recycle --write-off --note WHY` gives them
    up; both take the same options to select them.

    access-rater suspense --reason unknown_customer --list
    """
    if write_off:
        raise ConfigError("Use `recycle --write-off --note WHY`, with the same selection.")
    given = config_path and load(config_path)

    async def show() -> int:
        async with open_cluster(connection, prefix) as cluster:
            if wait:
                await catch_up(cluster)
            elif lack := await incompleteness(cluster):
                click.echo(f"warning: there may be more items: {lack}", err=True)
            config = given or await stored_config(cluster)
            items = selected_items(
                cluster, selection, reasons, config.company.timezone if config else UTC
            )
            if each:
                rows = (i if output_format == "json" else _row(i) async for _, i in items)
                return await stream_records(rows, _ITEM_COLUMNS, output_format)
            groups = await by_reason_and_cause(cluster, items, config, datetime.now(UTC))
        _print_reasons(groups, output_format)
        return sum(group.count for group in groups)

    count = asyncio.run(show())
    them = "it" if count == 1 else "them"
    advice = f". `recycle` retries {them}; `recycle --write-off` gives {them} up." if count else ""
    click.echo(counted(count, "open item") + advice, err=True)


def _row(item: Suspended) -> Row:
    since = item.suspended_at.isoformat(timespec="seconds")
    return msgspec.structs.asdict(item) | {"origin": place_of(item.origin), "suspended_at": since}


def _print_reasons(groups: list[Reason], output_format: str) -> None:
    if output_format == "json":
        print_records(groups, (), output_format)
    elif output_format == "csv":
        rows = (
            msgspec.to_builtins(group) | {"examples": "; ".join(map(_shown, group.examples))}
            for group in groups
        )
        print_records(rows, _REASON_COLUMNS, output_format)
    elif groups:
        ages = ({**msgspec.to_builtins(g), "oldest": age_text(g.age_seconds)} for g in groups)
        print_table(ages, ("reason", "count", "oldest"))
        for group in groups:
            click.echo(f"\n{click.style(group.reason, bold=True)}: {group.remedy}")
            for cause in group.causes:
                worth = figures(cause.minutes, cause.estimate, estimated=True)
                line = f"  {counted(cause.count, 'item')}: {cause.cause} {worth}"
                click.echo(f"{printable(line).rstrip()}\n    {printable(_shown(cause.example))}")


def _shown(example: Example) -> str:
    return f"{example.id or 'no id'} ({example.origin}): {example.message}"
