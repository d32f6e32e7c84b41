"""What the demo prints."""

from collections.abc import Mapping
from pathlib import Path

import click

from access_rater.audit import Report
from access_rater.bills.folder import Written
from access_rater.cli.demo.totals import print_by_customer
from access_rater.history.summary import equation, suspense_reasons
from access_rater.support.text import printable
from rating.errors import OperatingError
from rating.totals import TotalLine


def say(step: str) -> None:
    click.secho(step, err=True, dim=True)


def shout(warning: str) -> None:
    click.secho(f"{'!' * 72}\n{warning}\n{'!' * 72}", err=True, fg="red", bold=True)


def show_totals(counts: Mapping[str, int], lines: list[TotalLine]) -> None:
    click.echo()
    print_by_customer(lines)
    click.echo(f"\n{equation(counts)}")
    if reasons := suspense_reasons(counts):
        click.echo(f"In suspense: {reasons}")


def show_verdict(report: Report, sent: int) -> None:
    """Raises unless the auditor found no difference, and an outcome for all that was sent."""
    if not report.agrees:
        found = (printable(f"{d.subject}: {d.detail}") for d in report.differences[:5])
        raise OperatingError("\n".join([report.verdict, *found]))
    if (received := report.outcomes.total()) != sent:
        raise OperatingError(f"{sent:,} events were sent, but {received:,} have an outcome")
    click.secho(report.verdict, fg="green", bold=True)


def show_bills(written: Written, folder: Path) -> None:
    click.echo(f"\n{written}")
    click.secho(printable(f"The bills are in {folder}"), bold=True)
