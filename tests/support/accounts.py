"""A clerk who keeps accounts on a Simulation. The dates are past, since entries use the clock."""

import asyncio
from datetime import date
from decimal import Decimal
from unittest.mock import patch

from access_rater.accounts import recording
from access_rater.accounts.books import balances_forward
from access_rater.accounts.late_charges import plan_late_charges
from access_rater.accounts.reports import account_rows, aging_rows, read_account, read_journal
from access_rater.cli.notices import print_notice
from access_rater.closing.month import close_month, draft_statements
from rating.receivables.requests import Request
from tests.support.company import config_of
from tests.support.months import company_with_contract, minutes
from topics.formats.results import encode

DOLLAR_COMPANY = company_with_contract(("1.00", "2025-01-01"))
KEEPING_COMPANY = DOLLAR_COMPANY + '\n[receivables]\nsince = "2025-10"\n'
EXCISE = '[[taxes]]\nname = "Excise"\npercent = "3"\neffective = 2025-01-01\n'
NOT_KEEPING = config_of(DOLLAR_COMPANY)
KEEPING = config_of(KEEPING_COMPANY)


def call_worth(dollars, period):
    """Acme's, at a dollar a minute."""
    return minutes(dollars, f"{period}-10", id=period)


class Clerk:
    def __init__(self, simulation, config=KEEPING):
        self.simulation = simulation
        simulation.stable_offsets = simulation.end_offsets
        self.use(config)

    def use(self, config):
        self.config = config
        self.simulation.configs.use(config)

    def bill(self, dollars, period, day):
        self.simulation.publish(call_worth(dollars, period))
        return self.close(period, day)

    def close(self, period, day):
        """The late charges on that month's statements, by customer and the month they are of."""
        run, day = self.simulation.run(), date.fromisoformat(day)
        asyncio.run(
            close_month(run, period, self.simulation.now.date(), print_notice, bill_date=day)
        )
        return _late(s for s in self.simulation.statements() if s.period == period)

    def draft(self, period, day):
        self.simulation.drain()
        drafts = draft_statements(
            self.simulation, self.config, period, date.fromisoformat(day), print_notice
        )
        return _late(_listed(drafts))

    def notices(self, period, day):
        self.simulation.drain()
        plan = plan_late_charges(self.simulation, self.config, period, date.fromisoformat(day))
        return " ".join(asyncio.run(plan).notices)

    def enter(self, kind, amount=None, day=None, customer="ACME", **fields):
        request = Request(
            kind=kind,
            customer=customer,
            amount=amount and Decimal(amount),
            day=day and date.fromisoformat(day),
            **{"note": "a reason"} | fields,
        )
        return self.enter_all([request])[0]

    def enter_all(self, requests):
        async def append(simulation, decide):
            for entry in await decide():
                simulation.append("accounts", 0, entry.customer.encode(), encode(entry))

        self.simulation.drain()
        with patch.object(recording, "append", append):
            return asyncio.run(
                recording.record(self.simulation, self.config, requests, print_notice)
            )

    def pay(self, amount, day, reference="1", **fields):
        return self.enter("payment", amount, day, reference=reference, **fields)

    def rows(self, customer="ACME"):
        return account_rows(
            asyncio.run(read_account(self.simulation, self.config, customer, print_notice))
        )

    def balance(self, customer="ACME"):
        return str(self.rows(customer)[-1]["balance"])

    def unpaid(self):
        return {row["bill"]: str(row["unpaid"]) for row in self.rows() if row["unpaid"]}

    def aging(self, day):
        return asyncio.run(
            aging_rows(self.simulation, self.config, date.fromisoformat(day), print_notice)
        )

    def forward(self, period, customer="ACME"):
        return next(iter(_listed(balances_forward(self.simulation, period, customer))), None)

    def journal(self, period=None):
        return asyncio.run(read_journal(self.simulation, self.config, period, print_notice))


def _listed(items):
    async def collect():
        return [item async for item in items]

    return asyncio.run(collect())


def _late(statements):
    return {
        f"{line.customer} {line.period}": line.amount
        for statement in statements
        for line in statement.lines
        if line.element == "late-payment"
    }
