"""Checks customers' accounts: each entry is there once, and late charges rest on real debts."""

import pickle
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal

from msgspec import Struct

from access_rater.audit.records import Count, Rated, parsed
from access_rater.audit.report import Report
from access_rater.support.sorting import Sorter
from topics.client.cluster import Cluster
from topics.client.fetching import Chunk

_SIGNS = {"opening": 1, "adjustment": 1, "payment": -1, "write-off": -1, "dispute-credit": -1}
_ENDINGS = ("dispute-credit", "dispute-denied")


class Entry(Struct):
    number: Count
    kind: str
    customer: str
    date: date
    amount: Decimal
    change: Decimal
    reference: str = ""
    refers_to: Count | None = None


class Cutoff(Struct):
    since: str
    last_entry: Count


class Close(Struct):
    period: str
    bill_date: date
    accounts: Cutoff | None = None


class Tax(Struct):
    amount: Decimal


class Bill(Struct):
    customer: str
    period: str
    total: Decimal
    taxes: list[Tax] = []


@dataclass
class Account:
    customer: str
    entries: list[Entry] = field(default_factory=list)
    bills: list[Bill] = field(default_factory=list)
    late: Counter[str] = field(default_factory=Counter)  # cents charged on, by the month closed


class Accounts:
    def __init__(self, cluster: Cluster, sorter: Sorter, report: Report) -> None:
        self._cluster, self._sorter, self._report = cluster, sorter, report
        self._closes: dict[str, Close] = {}

    def observe(self, chunk: Chunk) -> None:
        """Manifests come first. Other checks name the records that cannot be read."""
        topics = self._cluster.topics
        if chunk.topic == topics.manifests:
            self._closes |= {close.period: close for _, close in parsed(chunk, Close, Report())}
        elif chunk.topic == topics.statements and any(c.accounts for c in self._closes.values()):
            for _, bill in parsed(chunk, Bill, Report()):
                self._keep(bill)

    def add_rated(self, record: Rated) -> None:
        if record.origin.topic is None and record.key.endswith("/0"):
            self._keep(record)

    async def check(self) -> None:
        """The entries are read last, so they hold all that any close has taken in."""
        cluster, differ, last = self._cluster, self._report.differ, 0
        async for chunk in cluster.read(await cluster.end_offsets(cluster.topics.accounts)):
            for _, entry in parsed(chunk, Entry, self._report):
                if entry.number != last + 1:
                    differ("entry", f"entry {entry.number}", f"it follows entry {last}")
                last = entry.number
                self._keep(entry)
        for period, close in self._closes.items():
            if close.accounts and (taken := close.accounts.last_entry) > last:
                differ("entry", period, f"its close took in entry {taken}; the last is {last}")
        for account in self._accounts():
            self._check_entries(account)
            for period, cents in account.late.items():
                if cents > 0 and period <= max(self._closes, default=""):
                    self._check_late_charge(account, period, Decimal(cents) / 100)

    def _check_entries(self, account: Account) -> None:
        differ = self._report.differ
        standing: dict[int | None, Entry] = {}
        references: Counter[str] = Counter()
        for entry in account.entries:
            subject = f"{account.customer} entry {entry.number}"
            target = standing.get(entry.refers_to)
            if entry.kind == "reversal":
                if target is None or entry.change != -target.change:
                    differ("entry", subject, "it is not the negative of an entry that stands")
                elif standing.pop(target.number).kind == "payment":
                    references[_plain(target.reference)] -= 1
                continue
            if entry.change != _SIGNS.get(entry.kind, 0) * entry.amount:
                differ("entry", subject, f"a {entry.kind} of {entry.amount} adds {entry.change}")
            if entry.kind in _ENDINGS:
                is_open = all(other.refers_to != entry.refers_to for other in standing.values())
                if not (target and target.kind == "dispute" and is_open):
                    differ("entry", subject, "it ends no dispute that was open")
                elif entry.amount > target.amount:
                    differ("entry", subject, f"it credits more than the {target.amount} disputed")
            if entry.kind == "payment":
                if references[_plain(entry.reference)]:
                    differ("paid-twice", subject, f"another payment is {entry.reference!r} too")
                references[_plain(entry.reference)] += 1
            standing[entry.number] = entry

    def _check_late_charge(self, account: Account, period: str, charged_on: Decimal) -> None:
        subject, close = f"{account.customer} {period}", self._closes.get(period)
        if close is None or (cutoff := close.accounts) is None:
            return self._report.differ("late-charge", subject, "no close kept accounts that month")
        owed = sum(
            bill.total + sum(tax.amount for tax in bill.taxes)
            for bill in account.bills
            if cutoff.since <= bill.period < period
        ) + sum(
            entry.change
            for entry in account.entries
            if entry.number <= cutoff.last_entry and entry.date <= close.bill_date
        )
        day = close.bill_date
        earlier = (c.bill_date for c in self._closes.values() if c.accounts and c.period < period)
        last = max(earlier, default=day)
        months = max(1, 12 * (day.year - last.year) + day.month - last.month)
        if charged_on > months * owed:
            detail = f"it is charged on {charged_on:.2f}, but {owed:.2f} was owed on {day}"
            self._report.differ("late-charge", subject, detail)
        return None

    def _keep(self, fact: Entry | Bill | Rated) -> None:
        self._sorter.add((fact.customer.lower(), pickle.dumps(fact)))

    def _accounts(self) -> Iterator[Account]:
        for _, rows in self._sorter.groups():
            facts = [pickle.loads(pickled) for _, pickled in rows]
            account = Account(facts[0].customer)
            for fact in facts:
                if isinstance(fact, Entry):
                    account.entries.append(fact)
                elif isinstance(fact, Bill):
                    account.bills.append(fact)
                else:
                    account.late[fact.period] += int(100 * sum(s.quantity for s in fact.shares))
            yield account


def _plain(reference: str) -> str:
    words = " ".join(reference.casefold().split())
    return words.lstrip("0") if words.isascii() and words.isdigit() else words
