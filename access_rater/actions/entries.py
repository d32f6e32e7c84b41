"""Records payments, disputes and adjustments in customers' accounts."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from access_rater.accounts.bank_file import read_bank_file
from access_rater.accounts.customers import settings_of
from access_rater.accounts.recording import record
from access_rater.actions.context import Context
from rating.config.dates import DateOrder
from rating.errors import ConfigError
from rating.notices import Notice
from rating.receivables.entries import Kind
from rating.receivables.requests import Request, Result
from rating.wording import counted


async def enter(
    context: Context, requests: Sequence[Request], file: str | None = None
) -> list[Result]:
    """Records all of the requests or none. There must be at least one, and all of one kind."""
    first = requests[0]
    details: dict[str, object] = {"file": file, "rows": len(requests)}
    if file is None:
        details = {"customer": first.customer, "amount": first.amount, "date": first.day}
        details |= {"reference": first.reference, "bill": first.bill, "entry": first.refers_to}
        details |= {"accept_late": first.accept_late}
    async with context.recorded(first.kind, details) as outcome:
        results = await record(
            context.cluster, context.config, requests, context.notify, dry_run=context.dry_run
        )
        outcome.result = summary(results, dry_run=context.dry_run)
        if new := [result.entry.number for result in results if result.is_new]:
            numbers = f"entry {new[0]}" if len(new) == 1 else f"entries {new[0]} to {new[-1]}"
            outcome.result += f" ({numbers})"
    return results


def requests_in(
    context: Context, file: Path, kind: Kind, columns: Mapping[str, str], order: DateOrder | None
) -> list[Request]:
    """Reads a bank's file, and gives notice of the rows that it leaves out."""
    found = read_bank_file(file, kind, columns, order or settings_of(context.config).date_order)
    debits = counted(found.money_out, "debit")
    if not found.requests:
        but = f", but {debits}" if found.money_out else ""
        raise ConfigError(f"{file} has no row to enter{but}.")
    if found.money_out:
        passed_over = (
            f"Passed over {debits} in the file, since a debit is no payment. If one is a returned "
            "payment, `reverse` that payment."
        )
        context.notify(Notice(passed_over))
    return found.requests


def summary(results: Sequence[Result], *, dry_run: bool) -> str:
    added = sum(result.is_new for result in results)
    said = f"{added:,} {'would be recorded' if dry_run else 'recorded'}"
    if repeats := len(results) - added:
        said += f"; {repeats:,} already recorded, and not counted again"
    return said
