"""Answers that take more reading than the console's own process can spare."""

import datetime as dt
from decimal import Decimal

from msgspec import Struct, convert

from access_rater.accounts.reports import (
    AGING_COLUMNS,
    account_rows,
    aging_rows,
    column_sums,
    read_account,
)
from access_rater.console.api.shapes import Page
from access_rater.console.jobs.work import Work
from access_rater.console.tasks.shapes import Asked, EventType, Paged, Search, Text
from access_rater.history.calls import FoundCall, find_calls
from access_rater.history.events import explain_history
from access_rater.intake.subscribers.listing import list_lines
from access_rater.sources import source_named
from access_rater.users.trail import read_trail
from rating.explaining import Explanation
from rating.receivables.entries import ZERO
from rating.subscribers.in_service import LineInService
from topics.formats.trail import TrailEntry


class AccountAsked(Asked, kw_only=True):
    customer: Text


class AccountRow(Struct):
    """`amount` is what the row adds to the balance. `unpaid` is what is left of a debt today."""

    date: dt.date
    entry: int | None
    kind: str
    reference: str | None
    bill: str | None
    amount: Decimal
    balance: Decimal
    unpaid: Decimal | None
    disputed: Decimal | None
    note: str | None


class Account(Struct):
    customer: str
    balance: Decimal
    disputed: Decimal
    rows: list[AccountRow]
    warnings: list[str]


class Searched(Paged, kw_only=True):
    search: Search = ""

    def finds(self, *texts: str | None) -> bool:
        return any(self.search.strip().casefold() in (text or "").casefold() for text in texts)


class AgingAsked(Searched, kw_only=True):
    date: dt.date | None = None


class AgingRow(Struct):
    customer: str
    current: Decimal
    over_30: Decimal
    over_60: Decimal
    over_90: Decimal
    credit: Decimal
    balance: Decimal
    disputed: Decimal


class Aging(Struct):
    date: dt.date
    rows: list[AgingRow]
    more: bool
    total: AgingRow
    warnings: list[str]


class CallAsked(Asked, kw_only=True):
    id: Text
    office: Text | None = None
    type: EventType | None = None


class CallsOfNumber(Paged, kw_only=True):
    number: Text
    day: dt.date


class LinesAsked(Searched, kw_only=True):
    on: dt.date | None = None
    source: Text | None = None


class LinesInService(Struct):
    on: dt.date
    count: int
    monthly: Decimal
    rows: list[LineInService]
    more: bool


async def account(work: Work, asked: AccountAsked) -> Account:
    """A customer's bills, payments and adjustments, oldest first"""
    found = await read_account(
        work.cluster, work.config, asked.customer.strip(), work.context.notify
    )
    disputed = sum((dispute.amount for dispute in found.open_disputes()), ZERO)
    rows = convert(account_rows(found), list[AccountRow])
    return Account(found.customer, found.balance, disputed, rows, work.notices())


async def aging(work: Work, asked: AgingAsked) -> Aging:
    """What everyone owes, by the days since each bill's date"""
    day = asked.date or work.context.today
    rows = await aging_rows(work.cluster, work.config, day, work.context.notify)
    rows = [row for row in rows if asked.finds(row["customer"])]
    total = convert({"customer": "Total", **column_sums(rows, AGING_COLUMNS[1:])}, AgingRow)
    page = asked.page_of(rows)
    return Aging(day, convert(page.rows, list[AgingRow]), page.more, total, work.notices())


async def call(work: Work, asked: CallAsked) -> list[Explanation]:
    """All that has happened to the events that have an id"""
    return await explain_history(work.cluster, asked.id.strip(), asked.office, asked.type)


async def calls(work: Work, asked: CallsOfNumber) -> Page[FoundCall]:
    """A phone number's calls and queries on one day"""
    zone = work.config.company.timezone
    return asked.page_of(await find_calls(work.cluster, asked.number, asked.day, zone))


async def lines_in_service(work: Work, asked: LinesAsked) -> LinesInService:
    """The lines in service on a day, each with what a whole month costs"""
    day, source = asked.on or work.context.today, source_named(work.config, asked.source)
    lines = await list_lines(work.cluster, work.config, day, source=source.name if source else None)
    lines = [line for line in lines if asked.finds(line.account, line.line, line.name)]
    page, monthly = asked.page_of(lines), sum((Decimal(line.monthly) for line in lines), ZERO)
    return LinesInService(day, len(lines), monthly, page.rows, page.more)


async def trail(work: Work, asked: Searched) -> Page[TrailEntry]:
    """Who did what, when and why, the newest first"""
    return asked.page_of((await read_trail(work.cluster, asked.search))[::-1])
