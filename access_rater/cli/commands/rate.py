from datetime import datetime
from pathlib import Path

import click

from access_rater.cli.notices import print_notice
from access_rater.cli.options.common import PERIOD, config_option, files_argument, source_option
from access_rater.history.summary import equation, suspense_reasons
from access_rater.offline import rate_into
from access_rater.sources import read_files, source_named
from access_rater.sources.census import Census
from access_rater.sources.configuration import load
from access_rater.support.text import printable
from rating.caps.excess import cap_warnings, excess_over_caps
from rating.errors import ConfigError
from rating.slips import slips_in
from rating.statements import total_of
from rating.wording import counted


@click.command()
@config_option
@click.option(
    "--out",
    required=True,
    type=click.Path(file_okay=False, path_type=Path),
    help="The folder for rated.jsonl, skipped.jsonl, suspense.jsonl and totals.jsonl.",
)
@click.option(
    "--period",
    "periods",
    multiple=True,
    type=PERIOD,
    help="A month for which lines and facilities are charged. Repeatable.",
)
@source_option
@files_argument
def command(
    config_path: Path,
    out: Path,
    periods: tuple[str, ...],
    source_name: str | None,
    files: tuple[Path, ...],
) -> None:
    """Rate files with no broker. A FILE may be a folder, or - for standard input.

    access-rater rate --config carrier.toml --source pbx --out results Master.csv
    """
    if inside := [
        file for file in files if file.is_dir() and out.resolve().is_relative_to(file.resolve())
    ]:
        raise ConfigError(
            f"--out is inside {inside[0]}, so results would be read as events. Move it."
        )
    config = load(config_path)
    records = read_files(files, "Rating", source_named(config, source_name))
    census = Census(config.area_codes)
    counts, lines = rate_into(out, census.over(records), config, periods, print_notice)
    click.echo(equation(counts), err=True)
    if reasons := suspense_reasons(counts):
        click.echo(f"In suspense: {reasons}", err=True)
    slips = slips_in(config, datetime.now(config.company.timezone).date())
    for warning in (*slips, *census.notices(), *cap_warnings(excess_over_caps(lines, config))):
        click.echo(f"warning: {printable(warning)}", err=True)
    click.echo(
        f"${total_of(lines)} on {counted(len(lines), 'total line')}, written to {out}", err=True
    )
