from datetime import datetime
from pathlib import Path

import click

from access_rater.configuration import load
from access_rater.options import config_option
from access_rater.output import printable
from rating.advice import warnings_about


@click.command()
@config_option
def command(config_path: Path) -> None:
    """Validate a company file and its tariffs.

    Also warns of usage that would find no rate, and of rates above the FCC's caps.
    """
    config = load(config_path)
    company = config.company
    for warning in warnings_about(config, datetime.now(company.timezone).date()):
        click.echo(f"warning: {printable(warning)}", err=True)
    click.echo(
        printable(
            f"{config_path} is valid: {company.name}, {len(company.offices)} office(s), "
            f"{len(company.customers)} customer(s), tariff {config.tariff.name}, "
            f"configuration {config.hash}"
        )
    )
