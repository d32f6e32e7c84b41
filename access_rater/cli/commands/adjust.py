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
@click.option("--amount", required=True, type=AMOUNT, help="What to add. A credit is negative.")
@click.option("--date", "day", type=DAY, show_default="today", help="The day from which it counts.")
@click.option("--bill", type=TEXT, help=f"{WHICH_BILL} Without it, a credit goes to the oldest.")
@click.option("--reference", type=TEXT, help="A name for it, which the customer's bill shows.")
@why_option
@entry_options
def command(accounts: Accounts, **given: Any) -> None:
    """Raise or lower what a customer owes.

    To correct usage or a rate, use `rerate` or `void` instead.

    access-rater adjust --customer KESTREL --amount -9.00 --note "Late charge waived"
    """
    accounts.enter(Request(kind="adjustment", **given))
