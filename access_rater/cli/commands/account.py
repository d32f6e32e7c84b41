from functools import partial

import click

from access_rater.accounts.reports import ACCOUNT_COLUMNS, account_rows, read_account
from access_rater.cli.accounts import Accounts
from access_rater.cli.notices import print_notice
from access_rater.cli.options.accounts import accounts_options, customer_option
from access_rater.cli.output import format_option, print_records
from access_rater.support.text import printable


@click.command()
@customer_option
@format_option
@accounts_options
def command(accounts: Accounts, customer: str) -> None:
    """List a customer's bills, payments and adjustments.

    They come oldest first, each with the running balance.

    access-rater account --customer KESTREL
    """
    account = accounts.run(partial(read_account, customer=customer, notify=print_notice))
    print_records(account_rows(account), ACCOUNT_COLUMNS, accounts.output_format)
    balance = account.balance
    said = f"owes {balance:,}" if balance >= 0 else f"has a credit of {-balance:,}"
    if disputes := account.open_disputes():
        said += f", and disputes {sum(dispute.amount for dispute in disputes):,}"
    click.echo(printable(f"{account.customer} {said}."), err=True)
