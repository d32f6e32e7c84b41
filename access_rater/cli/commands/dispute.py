from decimal import Decimal
from typing import Any

import click

from access_rater.cli.accounts import Accounts
from access_rater.cli.options.accounts import (
    AMOUNT,
    DAY,
    NUMBER,
    TEXT,
    WHICH_BILL,
    customer_option,
    entry_options,
)
from rating.receivables.entries import Kind
from rating.receivables.requests import Request


@click.command()
@customer_option
@click.option("--bill", type=TEXT, help=WHICH_BILL)
@click.option("--amount", type=AMOUNT, help="Open a dispute of this much.")
@click.option("--credit", type=AMOUNT, help="End it by crediting this much. The rest is owed.")
@click.option("--deny", is_flag=True, help="End it with no credit.")
@click.option("--date", "day", type=DAY, show_default="today", help="When it was made, or ended.")
@click.option("--reference", type=TEXT, help="The customer's number for its claim.")
@click.option("--entry", "refers_to", type=NUMBER, help="The dispute to end, if several are open.")
@click.option("--accept-late", is_flag=True, help="Open it although the tariff's time has run out.")
@click.option("--note", type=TEXT, help="What it is about. Customers do not see it.")
@entry_options
def command(
    accounts: Accounts, amount: Decimal | None, credit: Decimal | None, deny: bool, **given: Any
) -> None:
    """Open a dispute against a bill, or end one.

    While it is open, the disputed sum bears no late charge.

    access-rater dispute --customer KESTREL --bill 2026-10 --amount 200.00 --note "PIU is 80"
    access-rater dispute --customer KESTREL --bill 2026-10 --credit 120.00
    access-rater dispute --customer KESTREL --bill 2026-10 --deny
    """
    if (amount is not None) + (credit is not None) + deny != 1:
        raise click.UsageError("Give --amount to open a dispute, or --credit or --deny to end one.")
    if amount is not None:
        accounts.enter(Request(kind="dispute", amount=amount, **given))
    else:
        kind: Kind = "dispute-denied" if deny else "dispute-credit"
        accounts.enter(Request(kind=kind, amount=credit, **given))
