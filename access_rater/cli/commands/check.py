from datetime import datetime
from pathlib import Path

import click

from access_rater.cli.options.common import config_option, source_option
from access_rater.intake.subscribers.preview import preview_files
from access_rater.sources import source_named
from access_rater.sources.configuration import load
from access_rater.support.text import printable
from rating.advice import warnings_about
from rating.wording import counted


@click.command()
@config_option
@source_option
@click.option(
    "--records",
    type=click.IntRange(1, 10_000),
    default=5,
    help="How many records of each FILE to show.",
)
@click.argument("files", nargs=-1, type=click.Path(exists=True, allow_dash=True, path_type=Path))
def command(
    config_path: Path, source_name: str | None, records: int, files: tuple[Path, ...]
) -> None:
    """Validate a company file and its tariffs.

    Names every mistake with its line. Also warns of likely slips, such as a rate of $7 a minute,
    of usage that would find no rate, and of rates above the FCC's caps.
    With FILES, shows how their first records are read and rated. Nothing is sent.

    access-rater check --config carrier.toml
    access-rater check --config carrier.toml calls.csv
    access-rater check --config carrier.toml --source pbx Master.csv
    """
    config = load(config_path)
    company, source = config.company, source_named(config, source_name)
    for warning in warnings_about(config, datetime.now(company.timezone).date()):
        click.echo(f"warning: {printable(warning)}", err=True)
    click.echo(
        printable(
            f"{config_path} is valid: {company.name}, {counted(len(company.offices), 'office')}, "
            f"{counted(len(company.customers), 'customer')}, tariff {config.tariff.name}, "
            f"configuration {config.hash}"
        )
    )
    for line in preview_files(files, source, config, records):
        click.echo(printable(line))
