from typing import Any

import click

from access_rater.cli.accounts import Accounts
from access_rater.cli.options.accounts import AMOUNT, DAY, TEXT, WHOSE, entry_options, file_options


@click.command()
@click.option("--customer", type=TEXT, help=WHOSE)
@click.option("--amount", type=AMOUNT, help="What was still owed. A credit is negative.")
@click.option("--date", type=DAY, help="The date of the old bill, from which it ages.")
@click.option("--reference", type=TEXT, help="The old bill's number, if there are several.")
@click.option("--note", type=TEXT, help="Anything else. Customers do not see it.")
@file_options
@entry_options
def command(accounts: Accounts, **given: Any) -> None:
    """Record what a customer owed before accounts were kept here.

    access-rater opening-balance --customer KESTREL --amount 250.00 --date 2026-10-02
    access-rater opening-balance balances.csv
    """
    accounts.enter_one_or_file("opening", ("customer", "amount", "date"), given)
