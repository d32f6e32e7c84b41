from pathlib import Path

import click

from access_rater.configuration import starter_file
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
def command(file: str | None, config_path: str) -> None:
    """Write a commented company file that works as it is. A FILE of - is standard output."""
    target = file or config_path
    if target == "-":
        click.echo(starter_file(), nl=False)
        return
    Path(target).parent.mkdir(parents=True, exist_ok=True)
    try:
        with Path(target).open("x", encoding="utf-8") as out:
            out.write(starter_file())
    except FileExistsError:
        raise ConfigError(f"{target} already exists. Name another file.") from None
    click.echo(f"Wrote {target}. Edit it, then run: access-rater check --config {target}")
