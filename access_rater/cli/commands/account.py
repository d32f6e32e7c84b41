from functools import partial

import click

from access_rater.accounts.reports import ACCOUNT_COLUMNS, account_rows, read_account
from access_rater.cli.options.accounts import Desk, customer_option, desk_options
from access_rater.cli.output import format_option, print_records
from access_rater.support.text import printable


@click.command()
@customer_option
@format_option
@desk_options
def command(desk: Desk, customer: str) -> None:
    """List a customer's bills, payments and adjustments.

    They come oldest first, each with the running balance.

    \b
    account --customer KESTREL
    """
    account = desk.ask(partial(read_account, customer=customer))
    print_records(account_rows(account), ACCOUNT_COLUMNS, desk.output_format)
    balance = account.balance
    said = f"owes {balance:,}" if balance >= 0 else f"has a credit of {-balance:,}"
    if disputes := account.open_disputes():
        said += f", and disputes {sum(dispute.amount for dispute in disputes):,}"
    click.echo(printable(f"{account.customer} {said}."), err=True)
