from typing import Any

import click

from access_rater.cli.accounts import Accounts
from access_rater.cli.options.accounts import (
    AMOUNT,
    DAY,
    TEXT,
    WHICH_BILL,
    customer_option,
    entry_options,
    why_option,
)
from rating.receivables.requests import Request


@click.command()
@customer_option
@click.option("--amount", type=AMOUNT, show_default="all that is unpaid", help="What to give up.")
@click.option("--date", "day", type=DAY, show_default="today", help="The day from which it counts.")
@click.option("--bill", type=TEXT, help=f"{WHICH_BILL} Without it, the oldest go first.")
@click.option("--reference", type=TEXT, help="A name for it, which the customer's bill shows.")
@why_option
@entry_options
def command(accounts: Accounts, **given: Any) -> None:
    """Give up a debt that will not be paid.

    access-rater write-off --customer KESTREL --bill 2026-10 --note "In liquidation"
    """
    accounts.enter(Request(kind="write-off", **given))
