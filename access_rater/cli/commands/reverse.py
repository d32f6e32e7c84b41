from typing import Any

import click

from access_rater.cli.accounts import Accounts
from access_rater.cli.options.accounts import (
    DAY,
    NUMBER,
    TEXT,
    customer_option,
    entry_options,
    why_option,
)
from rating.receivables.requests import Request


@click.command()
@customer_option
@click.option("--reference", type=TEXT, help="The reference of the payment or other entry.")
@click.option("--entry", "refers_to", type=NUMBER, help="Or its number, as `account` shows it.")
@click.option(
    "--date", "day", type=DAY, help="For a returned payment, the day. Else the entry's own date."
)
@why_option
@entry_options
def command(accounts: Accounts, **given: Any) -> None:
    """Take back a payment, or another entry of an account.

    Nothing is erased: the account shows the entry and its reversal.

    access-rater reverse --customer KESTREL --reference 10442 --note "It was Bluewater's check"
    """
    accounts.enter(Request(kind="reversal", **given))
