"""The options of the commands that keep accounts."""

import functools
from collections.abc import Callable
from pathlib import Path
from typing import Any, get_args

import click

from access_rater.accounts.bank_file import HEADINGS, read_day
from access_rater.cli.accounts import Accounts
from access_rater.cli.options.common import dry_run_option, kafka_options, with_options
from access_rater.cli.output import format_option
from rating.config.dates import DateOrder
from rating.receivables.amounts import read_amount

Command = Callable[..., None]


class _Read(click.ParamType):
    def __init__(self, name: str, read: Callable[[str], object]) -> None:
        self.name, self._read = name, read

    def convert(self, value: str, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        try:
            return self._read(value)
        except ValueError as error:
            self.fail(str(error), param, ctx)


def _text(value: str) -> str:
    if not value.strip():
        raise ValueError("it is empty.")
    return value.strip().encode("utf-8", "replace").decode()


def _number(value: str) -> int:
    if not (digits := value.replace(",", "")).isdecimal():
        raise ValueError(f"{value!r} is not an entry's number, such as 12.")
    return int(digits)


def _column(value: str) -> tuple[str, str]:
    name, _, heading = value.partition("=")
    if name.lower() not in HEADINGS or not heading.strip():
        raise ValueError(f"write FIELD=HEADING, where FIELD is one of {', '.join(HEADINGS)}.")
    return name.lower(), heading


AMOUNT = _Read("DOLLARS", read_amount)
DAY = _Read("YYYY-MM-DD", functools.partial(read_day, order=None))
TEXT = _Read("TEXT", _text)
NUMBER = _Read("NUMBER", _number)
WHOSE = "A carrier's id, or a subscriber's account."
WHICH_BILL = "A bill's number, or its month."

customer_option = click.option("--customer", required=True, type=TEXT, help=WHOSE)
why_option = click.option("--note", required=True, type=TEXT, help="Why. Customers do not see it.")
_FILE_OPTIONS = (
    click.argument(
        "file", required=False, type=click.Path(exists=True, dir_okay=False, path_type=Path)
    ),
    click.option(
        "--column",
        "columns",
        multiple=True,
        type=_Read("FIELD=HEADING", _column),
        help="Where FILE has a field, if its heading is unusual. Repeatable.",
    ),
    click.option(
        "--date-order",
        type=click.Choice(get_args(DateOrder), False),
        help="How to read a date such as 11/05/2026 in FILE.",
    ),
)


def accounts_options(command: Command) -> Command:
    """Passes on the company file, Kafka, `--format` and any `--dry-run` as `accounts`."""

    @click.option(
        "--config",
        "config_path",
        type=click.Path(dir_okay=False, path_type=Path),
        help="The company's file. Without it, the file is taken as it was at the last close.",
    )
    @kafka_options
    @functools.wraps(command)
    def with_accounts(**options: Any) -> None:
        own = {name: options.pop(name) for name in Accounts.__annotations__ if name in options}
        command(accounts=Accounts(**own), **options)

    return with_accounts


def entry_options(command: Command) -> Command:
    return with_options(accounts_options(command), (dry_run_option, format_option))


def file_options(command: Command) -> Command:
    return with_options(command, _FILE_OPTIONS)
