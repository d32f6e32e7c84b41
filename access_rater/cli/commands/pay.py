from typing import Any

import click

from access_rater.cli.accounts import Accounts
from access_rater.cli.options.accounts import (
    AMOUNT,
    DAY,
    TEXT,
    WHICH_BILL,
    WHOSE,
    entry_options,
    file_options,
)


@click.command()
@click.option("--customer", type=TEXT, help=WHOSE)
@click.option("--amount", type=AMOUNT, help="What was paid.")
@click.option("--date", type=DAY, help="The day on which it was received.")
@click.option("--reference", type=TEXT, help="The check's number, or the bank's reference.")
@click.option("--bill", type=TEXT, help=f"{WHICH_BILL} Without it, the oldest is paid.")
@click.option("--note", type=TEXT, help="Anything else. Customers do not see it.")
@file_options
@entry_options
def command(accounts: Accounts, **given: Any) -> None:
    """Record a payment, or all those in a bank's CSV file.

    A payment that is entered twice counts once. `reverse` takes one back.

    access-rater pay --customer KESTREL --amount 400.00 --date 2026-11-20 --reference 10442
    access-rater pay deposits.csv --dry-run
    """
    accounts.enter_one_or_file("payment", ("customer", "amount", "date", "reference"), given)
