"""What the commands that keep accounts share: their options, and how they report an entry."""

import asyncio
import functools
from collections.abc import Awaitable, Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar, get_args

import click
import msgspec

from access_rater.accounts.bank_file import HEADINGS, read_day
from access_rater.accounts.customers import last_config, settings_of
from access_rater.actions import entries
from access_rater.actions.act import Act
from access_rater.cli.options.common import dry_run_option, kafka_options, with_options
from access_rater.cli.output import format_option, print_records
from access_rater.sources.configuration import load
from access_rater.support.text import printable
from rating.config import Config
from rating.config.dates import DateOrder
from rating.receivables.amounts import read_amount
from rating.receivables.entries import Kind
from rating.receivables.requests import Request, Result
from topics.client.cluster import Cluster
from topics.client.connection import Connection
from topics.deployment.connecting import open_cluster

T = TypeVar("T")
Command = Callable[..., None]

_COLUMNS = ("entry", "date", "customer", "kind", "reference", "bill", "amount", "balance", "status")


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


@dataclass(frozen=True)
class Desk:
    """Where a command finds the accounts, and how it answers."""

    config_path: Path | None
    connection: Connection
    prefix: str
    output_format: str
    dry_run: bool = False

    def ask(self, question: Callable[[Cluster, Config], Awaitable[T]]) -> T:
        given = load(self.config_path) if self.config_path else None
        if given:
            settings_of(given)

        async def ask() -> T:
            async with open_cluster(self.connection, self.prefix) as cluster:
                return await question(cluster, given or await last_config(cluster))

        return asyncio.run(ask())

    def enter(self, request: Request) -> None:
        self._enter(lambda _: ([request], []), request.note, None)

    def enter_one_or_file(self, kind: Kind, needed: Sequence[str], given: dict[str, Any]) -> None:
        """`given` has the options of `file_options`, and the fields of one request."""
        file, columns, order = (given.pop(name) for name in ("file", "columns", "date_order"))
        if file is not None and any(value is not None for value in given.values()):
            raise click.UsageError("Give a FILE or the options of one entry, not both.")
        if file is not None:
            read = functools.partial(entries.requests_in, file, kind, dict(columns), order)
            self._enter(read, None, str(file))
        elif missing := [f"--{name}" for name in needed if given[name] is None]:
            raise click.UsageError(f"Give {', '.join(missing)}, or a FILE.")
        else:
            self.enter(Request(kind=kind, day=given.pop("date"), **given))

    def _enter(
        self,
        read: Callable[[Config], tuple[list[Request], list[str]]],
        note: str | None,
        file: str | None,
    ) -> None:
        async def enter(cluster: Cluster, config: Config) -> list[Result]:
            requests, notices = read(config)
            for notice in notices:
                click.echo(notice, err=True)
            return await entries.enter(Act(cluster, config, note, self.dry_run), requests, file)

        results = self.ask(enter)
        new = "would be recorded" if self.dry_run else "recorded"
        print_records((_row(result, new) for result in results), _COLUMNS, self.output_format)
        for warning in filter(None, (result.warning for result in results)):
            click.echo(printable(warning), err=True)
        click.echo(entries.summary(results, dry_run=self.dry_run), err=True)


def desk_options(command: Command) -> Command:
    """Passes on the company file, Kafka, `--format` and any `--dry-run` as `desk`."""

    @click.option(
        "--config",
        "config_path",
        type=click.Path(dir_okay=False, path_type=Path),
        help="The company's file. Without it, the file is taken as it was at the last close.",
    )
    @kafka_options
    @functools.wraps(command)
    def with_desk(**options: Any) -> None:
        own = {name: options.pop(name) for name in Desk.__annotations__ if name in options}
        command(desk=Desk(**own), **options)

    return with_desk


def entry_options(command: Command) -> Command:
    return with_options(desk_options(command), (dry_run_option, format_option))


def file_options(command: Command) -> Command:
    return with_options(command, _FILE_OPTIONS)


def _row(result: Result, new: str) -> dict[str, Any]:
    fields = msgspec.structs.asdict(result.entry)
    status = new if result.is_new else "already recorded"
    return {"entry": fields.pop("number"), **fields, "balance": result.balance, "status": status}
