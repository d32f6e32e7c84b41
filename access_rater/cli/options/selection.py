"""The options that choose events."""

import functools
from collections.abc import Callable
from dataclasses import fields
from datetime import date, datetime
from typing import Any

import click

from access_rater.cli.options.common import with_options
from access_rater.history.selection import Selection
from rating.events import EVENT_TYPES


def _day(ctx: click.Context, param: click.Parameter, value: datetime | None) -> date | None:
    return value and value.date()


def _lower(ctx: click.Context, param: click.Parameter, value: Any) -> Any:
    if isinstance(value, tuple):
        return tuple(item.strip().lower() for item in value)
    return value and value.strip().lower()


_DAY = click.DateTime(["%Y-%m-%d"])


_OPTIONS = (
    click.option("--id", "ids", multiple=True, callback=_lower, help="An event's id. Repeatable."),
    click.option("--type", type=click.Choice(EVENT_TYPES, False), help="Only events of this type."),
    click.option("--office", callback=_lower, help="Only this office's."),
    click.option("--file", help="Only events published from this file: its name, or its path."),
    click.option("--since", type=_DAY, callback=_day, help="Only events of this day or later."),
    click.option("--until", type=_DAY, callback=_day, help="Only events of this day or earlier."),
)


def selection_options(command: Callable[..., None]) -> Callable[..., None]:
    """Passes the options on as `selection`."""

    @functools.wraps(command)
    def with_selection(**options: Any) -> None:
        chosen = {field.name: options.pop(field.name) for field in fields(Selection)}
        if (chosen["since"] or date.min) > (chosen["until"] or date.max):
            raise click.UsageError("--since is after --until.")
        command(selection=Selection(**chosen), **options)

    return with_options(with_selection, _OPTIONS)
