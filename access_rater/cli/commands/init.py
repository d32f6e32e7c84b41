import shlex
import sys
from pathlib import Path
from typing import Any

import click
from click.core import ParameterSource

from access_rater.cli.starter.example_company import write_example
from access_rater.cli.starter.own_tariff import first_files, write_new
from access_rater.cli.starter.questions import NAME, OFFICE, SHEET, STATE, ZONE, answers_from
from access_rater.sources.configuration import starter_file
from rating.errors import ConfigError


@click.command()
@click.argument("file", required=False, type=click.Path(dir_okay=False, allow_dash=True))
@click.option(
    "--config",
    "config_path",
    type=click.Path(dir_okay=False, allow_dash=True),
    default="carrier.toml",
    help="Where to write, if no FILE is given.",
)
@click.option(
    "--own-tariff",
    is_flag=True,
    help="Start a company whose rates are in spreadsheets. On a terminal, it asks for whatever "
    "the options below do not give.",
)
@click.option(
    "--example",
    is_flag=True,
    help="Write the tutorial's company, with its rate sheets, calls and subscribers.",
)
@click.option("--name", type=NAME, help="The company's name.")
@click.option("--state", type=STATE, help="The state of its switch, as two letters.")
@click.option("--timezone", type=ZONE, help="The default is the state's usual one.")
@click.option("--office", type=OFFICE, help="The switch's id.")
@click.option("--rates", type=SHEET, help="The federal tariff's rate sheet, if you have one.")
@click.option("--state-rates", type=SHEET, help="The state tariff's rate sheet, if you have one.")
@click.pass_context
def command(
    ctx: click.Context,
    /,
    file: str | None,
    config_path: str,
    own_tariff: bool,
    example: bool,
    **given: Any,
) -> None:
    """Write a commented company file. A FILE of - is standard output.

    By itself it writes an example under the built-in tariff, which works as it is.

    access-rater init --example
    access-rater init --own-tariff
    access-rater init --own-tariff --name "Prairie Telephone" --state KS --rates rates.xlsx
    """
    target = Path(file or config_path)
    to_output = str(target) == "-"
    if not to_output and target.exists():
        raise ConfigError(f"{target} already exists. Name another file.")
    described = any(ctx.get_parameter_source(key) is ParameterSource.COMMANDLINE for key in given)
    if example:
        if own_tariff or described or to_output:
            raise click.UsageError("--example writes several ready-made files: give it alone.")
        for path in write_example(target):
            click.echo(f"Wrote {path}")
        return
    if own_tariff:
        files = first_files(target, answers_from(given, asking=sys.stdin.isatty()))
    elif described:
        raise click.UsageError("These options describe a company of your own: add --own-tariff.")
    else:
        files = {target: starter_file()}
    if to_output:
        click.echo(files[target], nl=False)
        return
    write_new(files)
    if not own_tariff:
        click.echo(f"Wrote {target}. Edit it, then run: access-rater check --config {target}")
        return
    click.echo(f"Wrote {target}. Check the company, its switch and its carriers there.")
    for sheet in list(files)[1:]:
        click.echo(f"Wrote {sheet}. Fill in its Rate, From and Section columns from the filing.")
    for step in ("check", "rates"):
        click.echo(f"Then run: access-rater {step} --config {shlex.quote(str(target))}")
