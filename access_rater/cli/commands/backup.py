from pathlib import Path

import click
from rich import filesize

from access_rater.cli.options.common import home_option
from access_rater.hosting.machine.backups import back_up
from access_rater.hosting.machine.home import Home


@click.command()
@home_option
@click.option(
    "--out",
    required=True,
    type=click.Path(dir_okay=False, path_type=Path),
    help="The file to write. Keep it on another machine.",
)
def command(home: Path, out: Path) -> None:
    """Back up what `serve` keeps, while it runs or is stopped.

    Writes one consistent file with a checksum. The watched folders are not in it.

    access-rater backup --home /var/lib/access-rater --out /mnt/backups/monday.backup
    """
    backup = back_up(Home(home), out)
    size = filesize.decimal(out.stat().st_size)
    click.echo(f"Wrote {click.format_filename(out)} ({size}). It goes up to {backup.shown_time}.")
