"""The options that name a day."""

from collections.abc import Callable
from datetime import date

import click

from rating.config.days import DayStyle, read_day


def day_callback(
    style: DayStyle,
) -> Callable[[click.Context, click.Parameter, str | None], date | None]:
    """Returns the callback that reads an option's value as a day."""

    def read(ctx: click.Context, param: click.Parameter, text: str | None) -> date | None:
        try:
            return None if text is None else read_day(text, style)
        except ValueError:
            raise click.BadParameter(f"{text!r} is not a day such as 2026-11-01.") from None

    return read
