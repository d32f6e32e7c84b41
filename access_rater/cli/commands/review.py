import asyncio
from pathlib import Path

import click

from access_rater.actions import month
from access_rater.actions.context import Context
from access_rater.cli.findings import print_findings
from access_rater.cli.notices import print_notice
from access_rater.cli.options.common import PERIOD, config_option, kafka_options
from access_rater.cli.options.review import accept_option, refuse_unaccepted
from access_rater.cli.output import format_option, print_records
from access_rater.closing.review.month import verdict
from access_rater.sources.configuration import load
from rating.review.findings import Finding
from topics.client.connection import Connection
from topics.client.statements import read_manifests
from topics.deployment.connecting import open_cluster


@click.command()
@config_option
@click.option("--period", required=True, type=PERIOD, help="The month to review.")
@click.option("--strict", is_flag=True, help="Exit with status 1 if there is a finding.")
@accept_option
@click.option(
    "--at-close", is_flag=True, help="Show the findings that were accepted when it was closed."
)
@format_option
@kafka_options
def command(
    config_path: Path,
    period: str,
    strict: bool,
    accepted: tuple[str, ...],
    at_close: bool,
    output_format: str,
    connection: Connection,
    prefix: str,
) -> None:
    """Say whether a month is fit to bill.

    Each finding says what is wrong, in minutes and dollars, and gives the command that mends it.
    Nothing is changed.

    access-rater review --config carrier.toml --period 2026-10
    """
    config = load(config_path)

    async def review() -> list[Finding]:
        async with open_cluster(connection, prefix) as cluster:
            if not at_close:
                found = await month.review(Context(cluster, config, print_notice), period)
                return [finding.stored() for finding in found]
            if (manifest := (await read_manifests(cluster)).get(period)) is None:
                raise click.ClickException(f"{period} has not been closed. Leave out --at-close.")
            return manifest.findings

    findings = asyncio.run(review())
    if output_format == "table":
        print_findings(findings)
    else:
        print_records(findings, Finding.__struct_fields__, output_format)
    if at_close and not findings:
        click.echo(f"No finding was kept with the close of {period}.", err=True)
    else:
        click.echo(verdict(findings, period), err=output_format != "table")
    if strict:
        refuse_unaccepted(findings, accepted, f"{period} is not fit to bill.")
