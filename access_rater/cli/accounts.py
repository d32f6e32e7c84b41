"""What the commands that keep accounts share: opening the books, and reporting an entry."""

import asyncio
from collections.abc import Awaitable, Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

import click
import msgspec

from access_rater.accounts.customers import last_config, settings_of
from access_rater.actions import entries
from access_rater.actions.context import Context
from access_rater.cli.notices import print_notice
from access_rater.cli.output import print_records
from access_rater.sources.configuration import load
from access_rater.support.text import printable
from rating.config import Config
from rating.receivables.entries import Kind
from rating.receivables.requests import Request, Result
from topics.client.cluster import Cluster
from topics.client.connection import Connection
from topics.deployment.connecting import open_cluster

T = TypeVar("T")

_COLUMNS = ("entry", "date", "customer", "kind", "reference", "bill", "amount", "balance", "status")


@dataclass(frozen=True)
class Accounts:
    """The accounts that a command's options point to."""

    config_path: Path | None
    connection: Connection
    prefix: str
    output_format: str
    dry_run: bool = False

    def run(self, work: Callable[[Cluster, Config], Awaitable[T]]) -> T:
        """Runs the work under the company file that was given, or else that of the last close."""
        given = load(self.config_path) if self.config_path else None
        if given:
            settings_of(given)

        async def connected() -> T:
            async with open_cluster(self.connection, self.prefix) as cluster:
                return await work(cluster, given or await last_config(cluster))

        return asyncio.run(connected())

    def enter(self, request: Request) -> None:
        """Records one entry, and prints it."""
        self._enter(lambda _: [request], request.note, None)

    def enter_one_or_file(self, kind: Kind, needed: Sequence[str], given: dict[str, Any]) -> None:
        """Records the entries of a file, or else the one that the options give.

        `given` has the options of `file_options`, and the fields of one request.
        """
        file, columns, order = (given.pop(name) for name in ("file", "columns", "date_order"))

        def read(context: Context) -> list[Request]:
            return entries.requests_in(context, file, kind, dict(columns), order)

        if file is not None and any(value is not None for value in given.values()):
            raise click.UsageError("Give a FILE or the options of one entry, not both.")
        if file is not None:
            self._enter(read, None, str(file))
        elif missing := [f"--{name}" for name in needed if given[name] is None]:
            raise click.UsageError(f"Give {', '.join(missing)}, or a FILE.")
        else:
            self.enter(Request(kind=kind, day=given.pop("date"), **given))

    def _enter(
        self, read: Callable[[Context], list[Request]], note: str | None, file: str | None
    ) -> None:
        async def enter(cluster: Cluster, config: Config) -> list[Result]:
            context = Context(cluster, config, print_notice, note, self.dry_run)
            return await entries.enter(context, read(context), file)

        results = self.run(enter)
        new = "would be recorded" if self.dry_run else "recorded"
        print_records((_row(result, new) for result in results), _COLUMNS, self.output_format)
        for warning in filter(None, (result.warning for result in results)):
            click.echo(printable(warning), err=True)
        click.echo(entries.summary(results, dry_run=self.dry_run), err=True)


def _row(result: Result, new: str) -> dict[str, Any]:
    fields = msgspec.structs.asdict(result.entry)
    status = new if result.is_new else "already recorded"
    return {"entry": fields.pop("number"), **fields, "balance": result.balance, "status": status}
