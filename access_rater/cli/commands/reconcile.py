import asyncio
import sys

import click

from access_rater.audit import Report, reconcile
from access_rater.audit.auditor import DEFAULT_PATIENCE_SECONDS
from access_rater.cli.options.common import PERIOD, kafka_options
from access_rater.cli.output import format_option, print_records
from access_rater.history.summary import equation
from rating.errors import EXIT_FAILED
from topics.client.connection import Connection
from topics.deployment import find
from topics.deployment.connecting import open_cluster


@click.command()
@click.option("--period", type=PERIOD, help="Audit only this month, from this machine's index.")
@click.option(
    "--patience",
    type=click.IntRange(0, 86_400),
    default=DEFAULT_PATIENCE_SECONDS,
    metavar="SECONDS",
    help="How long to wait for workers that are behind and not moving.",
)
@format_option
@kafka_options
def command(
    period: str | None, patience: int, output_format: str, connection: Connection, prefix: str
) -> None:
    """Audit the topics: nothing lost, nothing billed twice.

    Checks that no topic has been deleted or cut short, and then every input, identity, total line
    and statement. Names what differs, and then exits 1.
    Writes nothing to Kafka, and is safe beside running workers.

    access-rater reconcile --period 2026-10
    """

    async def audit() -> Report:
        async with open_cluster(connection, prefix, deployed=False, guarded=False) as cluster:
            await find(cluster)
            return await reconcile(cluster, patience, period)

    report = asyncio.run(audit())
    for_people = output_format == "table"
    if report.differences or not for_people:
        print_records(report.differences, ("check", "subject", "detail"), output_format)
    for line in (*report.notes, equation(report.outcomes), report.verdict):
        click.echo(line, err=not for_people)
    if not report.agrees:
        sys.exit(EXIT_FAILED)
