"""Prints findings for a person."""

import shutil
import sys
import textwrap
from collections.abc import Sequence
from itertools import groupby

import click

from access_rater.support.text import printable
from rating.review.findings import Finding, figures

_MAX_WIDTH = 100


def print_findings(findings: Sequence[Finding], *, err: bool = False) -> None:
    """Prints them by check, with each remedy once. Lines are wrapped only on a terminal."""
    at_terminal = (sys.stderr if err else sys.stdout).isatty()
    width = min(shutil.get_terminal_size().columns, _MAX_WIDTH) if at_terminal else sys.maxsize
    for check, of_check in groupby(findings, key=lambda finding: finding.check):
        click.secho(printable(check), bold=True, err=err)
        for (remedy, command), alike in groupby(of_check, key=lambda f: (f.remedy, f.command)):
            for finding in alike:
                worth = figures(finding.minutes, finding.amount, estimated=finding.estimated)
                click.echo(_wrapped(f"{finding.message} {worth}", "  - ", width), err=err)
            click.echo(_wrapped(remedy, "    ", width), err=err)
            click.echo(f"    $ {printable(command)}", err=err)
        click.echo(err=err)


def _wrapped(text: str, lead: str, width: int) -> str:
    return textwrap.fill(
        printable(text),
        width,
        initial_indent=lead,
        subsequent_indent=" " * len(lead),
        break_long_words=False,
        break_on_hyphens=False,
    )
