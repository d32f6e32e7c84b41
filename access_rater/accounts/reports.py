"""One customer's account, what everyone owes, and the journal."""

from datetime import date
from decimal import Decimal

from access_rater.accounts.customers import find_accounts, open_books
from access_rater.support.rows import Row
from rating.config import Config
from rating.errors import ConfigError, OperatingError
from rating.notices import Notify
from rating.receivables.account import Account, Bill
from rating.receivables.batch import unknown_customer
from rating.receivables.debts import AGES, Position, aged, debt_name, position
from rating.receivables.entries import ZERO, Entry
from rating.receivables.journal import Transaction, of_month, transactions
from topics.client.cluster import Cluster

ACCOUNT_COLUMNS = (
    "date",
    "entry",
    "kind",
    "reference",
    "bill",
    "amount",
    "balance",
    "unpaid",
    "disputed",
    "note",
)
AGING_COLUMNS = ("customer", *AGES, "credit", "balance", "disputed")


async def read_account(cluster: Cluster, config: Config, customer: str, notify: Notify) -> Account:
    books = await (await open_books(cluster, config, notify, [customer])).read_entries()
    if not (found := await find_accounts(books, config, [customer])):
        raise ConfigError(unknown_customer(customer))
    return found[customer]


def account_rows(account: Account) -> list[Row]:
    """Returns a row for each bill and entry, oldest first.

    `amount` is what a row adds to the balance. `unpaid` is what is left of a debt today.
    """
    today = position(account)
    return [
        dict.fromkeys(ACCOUNT_COLUMNS)
        | {"date": item.date, "amount": item.change, "balance": balance}
        | _particulars(item, today)
        for item, balance in account.running()
    ]


async def aging_rows(cluster: Cluster, config: Config, day: date, notify: Notify) -> list[Row]:
    """Returns a row for each customer that owes something at the end of that day, or is owed."""
    books = await (await open_books(cluster, config, notify)).read_entries()
    rows: list[Row] = [
        {"customer": account.customer, **figures}
        async for account in books.accounts()
        if any((figures := aged(account, day)).values())
    ]
    carriers = config.company.customers
    return sorted(rows, key=lambda row: (row["customer"].lower() not in carriers, row["customer"]))


def column_sums(rows: list[Row], columns: tuple[str, ...]) -> dict[str, Decimal]:
    return {name: sum((row[name] or ZERO for row in rows), ZERO) for name in columns}


async def read_journal(
    cluster: Cluster, config: Config, period: str | None, notify: Notify
) -> list[Transaction]:
    """Returns what one month's close added, or with no `period` all so far, oldest first."""
    books = await (await open_books(cluster, config, notify)).read_entries()
    if period is not None and period < books.since:
        raise ConfigError(f"{period} is before [receivables] since, which is {books.since}.")
    if period is not None and period not in books.closes:
        raise OperatingError(f"{period} has not been closed. Leave out --period to see all so far.")
    journal: list[Transaction] = []
    async for account in books.accounts():
        journal += transactions(of_month(account, period, books.closes) if period else account)
    return sorted(journal, key=lambda made: (made.day, made.customer))


def _particulars(item: Bill | Entry, today: Position) -> dict[str, object]:
    if isinstance(item, Bill):
        debt = today.named(item.number)
        note = f"with a late charge of {item.late_charges:,}" if item.late_charges else None
        return {"kind": "bill", "bill": item.number, "unpaid": debt and debt.unpaid, "note": note}
    debt = today.named(debt_name(item)) if item.change > 0 and not item.reverses else None
    follows = f"{'reverses' if item.reverses else 'ends'} entry {item.refers_to}"
    return {
        "entry": item.number,
        "kind": item.kind,
        "reference": item.reference,
        "bill": debt.name if debt else item.bill,
        "unpaid": debt and debt.unpaid,
        "disputed": item.amount if item.kind == "dispute" else None,
        "note": ": ".join(filter(None, (follows if item.refers_to else None, item.note))) or None,
    }
