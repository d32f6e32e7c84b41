"""Records payments, disputes and adjustments."""

import datetime as dt
from dataclasses import replace
from decimal import Decimal
from functools import partial
from typing import Annotated

from msgspec import Meta, Struct, convert

from access_rater.actions import entries
from access_rater.console.errors import Refusal
from access_rater.console.jobs.work import Work
from access_rater.console.tasks.shapes import (
    MAX_ROWS,
    Confirm,
    Done,
    Id,
    Note,
    Noted,
    Text,
)
from rating.config.dates import DateOrder
from rating.errors import ConfigError
from rating.receivables.amounts import read_amount
from rating.receivables.entries import Kind
from rating.receivables.requests import Request, Result

Amount = Annotated[str, Meta(max_length=40, description="Dollars, as text")]
Number = Annotated[int, Meta(ge=1, le=10**12, description="An entry's number")]


class EntryAsked(Noted, kw_only=True):
    customer: Text


class PaymentAsked(EntryAsked, kw_only=True):
    amount: Amount
    date: dt.date
    reference: Text
    bill: Text | None = None


class FileAsked(Noted, kw_only=True):
    upload: Id
    date_order: DateOrder | None = None
    confirm: Confirm | None = None


class Dated(EntryAsked, kw_only=True):
    date: dt.date | None = None


class DisputeAsked(Dated, kw_only=True):
    bill: Text
    amount: Amount
    reference: Text | None = None
    accept_late: bool = False


class DisputeEndAsked(Dated, kw_only=True):
    """With no `credit`, the dispute is denied."""

    bill: Text | None = None
    entry: Number | None = None
    credit: Amount | None = None


class ReversalAsked(Dated, kw_only=True):
    entry: Number
    note: Note


class BadDebtAsked(Dated, kw_only=True):
    """With no `amount`, all that is unpaid is given up."""

    amount: Amount | None = None
    bill: Text | None = None
    reference: Text | None = None
    note: Note


class AdjustmentAsked(BadDebtAsked, kw_only=True):
    """A credit is negative."""

    amount: Amount


class EntryRow(Struct):
    entry: int
    date: dt.date
    customer: str
    kind: str
    reference: str | None
    bill: str | None
    amount: Decimal
    balance: Decimal
    is_new: bool


class Entered(Done):
    count: int
    rows: list[EntryRow]
    warnings: list[str]


async def payment(work: Work, asked: PaymentAsked) -> Entered:
    """Records a payment. One that is entered twice counts once"""
    return await _enter(work, _request("payment", asked))


async def payment_file(work: Work, asked: FileAsked) -> Entered:
    """Records all the payments in an uploaded file from a bank"""
    path = work.uploads.path_of(asked.upload)
    requests = entries.requests_in(work.context, path, "payment", {}, asked.date_order)

    def effect(results: list[Result]) -> object:
        return [(r.entry.customer, r.entry.amount, r.entry.bill, r.is_new) for r in results]

    entering = partial(entries.enter, requests=requests, file=path.name)
    return _entered(work, await work.do_as_previewed(entering, effect))


async def dispute(work: Work, asked: DisputeAsked) -> Entered:
    """Opens a dispute against a bill"""
    return await _enter(work, _request("dispute", asked))


async def dispute_end(work: Work, asked: DisputeEndAsked) -> Entered:
    """Ends a dispute, with a credit or with none"""
    kind: Kind = "dispute-denied" if asked.credit is None else "dispute-credit"
    return await _enter(work, _request(kind, asked))


async def reverse(work: Work, asked: ReversalAsked) -> Entered:
    """Takes back an entry. A clerk may take back only a payment or a dispute"""
    request = _request("reversal", asked)
    if not work.is_manager:
        (would,) = await entries.enter(replace(work.context, dry_run=True), [request])
        if would.entry.reverses not in ("payment", "dispute"):
            raise Refusal(
                403, "Only a manager may take back what is neither a payment nor a dispute."
            )
    return await _enter(work, request)


async def adjust(work: Work, asked: AdjustmentAsked) -> Entered:
    """Raises or lowers what a customer owes"""
    return await _enter(work, _request("adjustment", asked))


async def bad_debt(work: Work, asked: BadDebtAsked) -> Entered:
    """Writes off a debt that will not be paid"""
    return await _enter(work, _request("write-off", asked))


def _request(kind: Kind, asked: EntryAsked) -> Request:
    renamed = {"date": "day", "entry": "refers_to", "credit": "amount"}
    given = {renamed.get(name, name): getattr(asked, name) for name in asked.__struct_fields__}
    given = {name: v.strip() if isinstance(v, str) else v for name, v in given.items()}
    if given.get("amount") is not None:
        try:
            given["amount"] = read_amount(given["amount"])
        except ValueError as error:
            raise ConfigError(f"{str(error).rstrip('.')}.") from None
    return convert({"kind": kind, **given}, Request)


async def _enter(work: Work, request: Request) -> Entered:
    return _entered(work, await entries.enter(work.context, [request]))


def _entered(work: Work, results: list[Result]) -> Entered:
    rows = [
        EntryRow(e.number, e.date, e.customer, e.kind, e.reference, e.bill, e.amount, left, is_new)
        for e, is_new, left, _ in results[:MAX_ROWS]
    ]
    warnings = [*work.notices(), *filter(None, (result.warning for result in results))]
    summary = entries.summary(results, dry_run=work.context.dry_run)
    return Entered(f"{summary}.", len(results), rows, warnings[:MAX_ROWS])
