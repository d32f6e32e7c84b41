"""Sheets of subscribers, and a company that syncs them with no Kafka."""

from datetime import date

import msgspec

from access_rater.intake.subscribers.sheets import read_sheet
from access_rater.sources import source_named
from rating.end_user.history import History, fact_of
from rating.outcomes import Rated
from rating.subscribers.comparison import compare
from rating.subscribers.in_service import lines_in_service
from tests.support.company import Run, config_of
from tests.support.end_users import WITH_USF, Bills

HEADER = "Acct,Phone,Kind,Lifeline,PIC,Location,Name"


def source(name="subs", more=""):
    return f"""
[sources.{name}]
format = "csv"
defaults = {{ type = "line", tariff = "end-user-ca-fl-tx", state = "TX" }}
columns = {{ account = "Acct", line = "Phone" }}
{more}
"""


SYNCING = WITH_USF + source() + source("other")


def row(n, account=None, kind="residential", lifeline="", pic="", location="", name=""):
    """The subscriber with the number 620 341 <n>, on an account of its own."""
    return f"{account or f'A{n}'},620341{n:04},{kind},{lifeline},{pic},{location},{name}"


def text_of(*rows, header=HEADER):
    return "".join(f"{line}\n" for line in (header, *rows))


class Office:
    """Each event that it publishes must be accepted."""

    def __init__(self, folder, company=SYNCING):
        self.company, self.config = company, config_of(company)
        self.events = []
        self.history = History()
        self._path = folder / "sheet.csv"
        self._run = Run(self.config)

    def send(self, *events):
        for outcome in self._run.rate(*events):
            assert isinstance(outcome, Rated), outcome
            self.history.add(fact_of(outcome))
        self.events += events

    def read(self, content, name="subs"):
        self._path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_sheet(self._path, source_named(self.config, name), self.config)[0]

    def sync(self, day, *rows, header=HEADER, name="subs", **options):
        sheet, zone = self.read(text_of(*rows, header=header), name), self.config.company.timezone
        found = compare(sheet, self.history, date.fromisoformat(day), zone, **options)
        self.send(*(msgspec.to_builtins(c.event) for c in (*found.changes, *found.marks)))
        return found

    def billed(self, period="2026-11"):
        """Each account's total, where nothing is left out or in doubt."""
        bills = Bills(*self.events, config=self.config, periods=[period])
        assert bills.gaps == bills.cautions == []
        return {line.customer: bills.total(line.customer) for line in bills.lines}

    def listed(self, day):
        return list(lines_in_service(self.history, date.fromisoformat(day), self.config))


def actions(comparison):
    return [(change.action, change.account) for change in comparison.changes]
