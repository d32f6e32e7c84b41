"""Puts accounts together from the statements and the entries that Kafka holds."""

from collections import defaultdict
from collections.abc import AsyncIterator, Collection, Mapping
from dataclasses import dataclass, field
from decimal import Decimal

from access_rater.support.partitions import each_partition
from rating.receivables.account import Account, Bill, Forward, forward
from rating.receivables.entries import Entry
from rating.statements import Manifest, Statement
from topics.client.accounts import EntryReader
from topics.client.cluster import Cluster
from topics.client.statements import read_manifests
from topics.formats.ownership import customer_partition
from topics.formats.results import decode


@dataclass
class Books:
    """Holds the entries. Statements are read when they are needed, a partition at a time."""

    cluster: Cluster
    closes: Mapping[str, Manifest]
    since: str
    late_elements: Collection[str] = ()
    only: Collection[str] | None = None  # some customers, in lower case
    entries: defaultdict[str, list[Entry]] = field(default_factory=lambda: defaultdict(list))
    last_entry: int = 0

    def add(self, entry: Entry) -> None:
        self.last_entry = entry.number
        if self._wants(entry.customer):
            self.entries[entry.customer.lower()].append(entry)

    async def read_entries(self) -> "Books":
        async for entry in EntryReader(self.cluster).read(self._wants):
            self.add(entry)
        return self

    async def accounts(self) -> AsyncIterator[Account]:
        """Yields the account of each customer that has an entry, or has had a statement."""
        cluster = self.cluster
        async for partition, records in each_partition(cluster, cluster.topics.statements):
            if self.only is not None and not self._owned_by(partition, self.only):
                continue
            accounts: dict[str, Account] = {}
            async for record in records:
                if self._wants(record.key.decode().rsplit("/", 2)[0]):
                    self._add_part(decode(record.value, Statement), accounts)
            for name in self._owned_by(partition, self.entries):
                entries = self.entries[name]
                accounts.setdefault(name, Account(entries[0].customer)).entries = entries
            for account in accounts.values():
                yield account

    def _add_part(self, part: Statement, accounts: dict[str, Account]) -> None:
        bills = accounts.setdefault(part.customer.lower(), Account(part.customer)).bills
        if part.period < self.since or part.period not in self.closes:
            return
        if not bills or bills[-1].period != part.period:
            bills.append(Bill(part.number, part.period, part.due_date, part.bill_date))
        late = sum(Decimal(x.amount or 0) for x in part.lines if x.element in self.late_elements)
        bill = bills[-1]
        bill.late_charges += late
        bill.charges += Decimal(part.total) - late
        bill.taxes += tuple((tax.name, Decimal(tax.amount)) for tax in part.taxes or ())

    def _wants(self, customer: str) -> bool:
        return self.only is None or customer.lower() in self.only

    def _owned_by(self, partition: int, customers: Collection[str]) -> list[str]:
        count = self.cluster.partitions
        return [name for name in customers if customer_partition(name, count) == partition]


async def balances_forward(
    cluster: Cluster, period: str, customer: str | None = None
) -> AsyncIterator[Forward]:
    """Yields the balance forward of each statement of a month that was closed with accounts."""
    closes = await read_manifests(cluster)
    if period not in closes or (cutoff := closes[period].accounts) is None:
        return
    only = None if customer is None else {customer.lower()}
    books = await Books(cluster, closes, cutoff.since, only=only).read_entries()
    async for account in books.accounts():
        if any(bill.period == period for bill in account.bills):
            yield forward(account, period, closes)


def since_moved(since: str, closes: Mapping[str, Manifest]) -> str | None:
    """Returns a warning if `since` is not what it was at the last close."""
    kept = [cutoff for _, close in sorted(closes.items()) if (cutoff := close.accounts)]
    if not kept or kept[-1].since == since:
        return None
    return (
        f"[receivables] since is {since}, but was {kept[-1].since} at the last close. The bills "
        "of the months between change every balance, which will not follow from the last bill."
    )
