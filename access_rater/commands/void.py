import asyncio
from collections import Counter, defaultdict
from decimal import Decimal
from pathlib import Path

import click

from access_rater.billing.history import check_not_expired, holds_identity
from access_rater.billing.options import dry_run_option, note_option
from access_rater.billing.selection import Selection, selection_options
from access_rater.billing.voiding import selected_history
from access_rater.configuration import load
from access_rater.options import config_option, kafka_options
from access_rater.output import format_option, print_records
from rating.errors import ConfigError
from rating.money import plain
from rating.outcomes import Rated
from rating.rater import Rater
from topics.cluster import Cluster, open_cluster
from topics.connection import Connection
from topics.messages import Void
from topics.runs import open_run, settle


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
    """
    if not (
        selection.ids
        or selection.file
        or (selection.office and selection.since and selection.until)
    ):
        raise ConfigError("Give --id, --file, or --office with --since and --until.")
    if not note and not dry_run:
        raise ConfigError("Give a --note that says why. It is kept with each reversal.")
    config = load(config_path)
    rater = Rater(config)
    events: Counter[tuple[str, str]] = Counter()
    amounts: defaultdict[tuple[str, str], Decimal] = defaultdict(Decimal)

    async def survey(cluster: Cluster) -> None:
        async for entry in selected_history(cluster, selection, rater):
            if isinstance(record := entry.record, Rated):
                events[record.customer, record.period] += 1 if record.entry == "charge" else -1
                amounts[record.customer, record.period] += Decimal(record.amount or 0)
        for period in {period for _, period in +events}:
            await check_not_expired(cluster, period)

    async def void() -> None:
        async with open_cluster(connection, prefix) as cluster:
            if dry_run:
                await settle(cluster)
                await survey(cluster)
                return
            async with open_run(cluster, "void", config, note) as run:
                await survey(cluster)
                async for entry in selected_history(cluster, selection, rater):
                    if holds_identity(entry.record):
                        await run.correct(entry.partition, Void(entry.holder))

    asyncio.run(void())
    rows = [
        {"customer": key[0], "period": key[1], "events": count, "amount": plain(amounts[key])}
        for key, count in sorted((+events).items())
    ]
    print_records(rows, ("customer", "period", "events", "amount"), output_format)
    click.echo(
        f"{(+events).total():,} charge(s) {'would be' if dry_run else 'were'} reversed", err=True
    )
