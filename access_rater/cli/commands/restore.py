from pathlib import Path

import click

from access_rater.cli.options.common import home_option
from access_rater.hosting.machine.backups import restore
from access_rater.hosting.machine.home import Home


@click.command()
@home_option
@click.argument("file", type=click.Path(exists=True, dir_okay=False, path_type=Path))
def command(home: Path, file: Path) -> None:
    """Verify a backup, and make a home for `serve` from it.

    Never overwrites a deployment.

    access-rater restore --home /var/lib/access-rater /mnt/backups/monday.backup
    """
    restored = Home(home)
    backup = restore(restored, file)
    click.echo(f"Verified and restored. The deployment goes up to {backup.shown_time}.")
    click.echo(
        "Now put every later file in its watched folder, and start `access-rater serve`, which "
        "bills them once.\nAnything else since then must be done again: files that were published "
        "by hand, corrections, payments, closes and changes of users.\n"
        f"The company file of that time is in {click.format_filename(restored.company_copy)}."
    )
