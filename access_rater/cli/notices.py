"""Prints notices on standard error, in the words of the command line."""

import click

from access_rater.support.text import printable
from rating.notices import Notice
from rating.review.findings import command_for


def print_notice(notice: Notice) -> None:
    text = f"warning: {notice.text}" if notice.is_warning else notice.text
    if notice.cure:
        text += f" `{command_for(notice.cure).removeprefix('access-rater ')}` {notice.cure_effect}"
    for line in (text, *(f"  {detail}" for detail in notice.details)):
        click.echo(printable(line), err=True)
