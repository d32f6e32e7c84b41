"""The journal as rows, and as the files that QuickBooks and Xero import."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from typing import TextIO

from access_rater.accounts.customers import settings_of
from access_rater.support.rows import Row, write_csv
from access_rater.support.text import printable
from rating.config import Config
from rating.errors import ConfigError
from rating.receivables.journal import Transaction

JOURNAL_COLUMNS = ("date", "number", "customer", "account", "debit", "credit", "memo")
_QUICKBOOKS_COLUMNS = (
    "*JournalNo",
    "*JournalDate",
    "*AccountName",
    "*Debits",
    "*Credits",
    "Description",
    "Name",
)
_XERO_COLUMNS = (
    "*ContactName",
    "*InvoiceNumber",
    "*InvoiceDate",
    "*DueDate",
    "*Description",
    "*Quantity",
    "*UnitAmount",
    "*AccountCode",
    "*TaxType",
)
_IIF_COLUMNS = ("TRNSTYPE", "DATE", "ACCNT", "NAME", "AMOUNT", "DOCNUM", "MEMO", "DUEDATE")


def journal_rows(journal: Iterable[Transaction], config: Config) -> Iterator[Row]:
    ledger = settings_of(config).ledger
    for made in journal:
        for account, amount, memo in made.postings:
            yield {
                "date": made.day,
                "number": made.number,
                "customer": made.customer,
                "account": ledger[account],
                "debit": amount if amount >= 0 else None,
                "credit": -amount if amount < 0 else None,
                "memo": memo,
            }


def write_quickbooks(journal: Iterable[Transaction], config: Config, file: TextIO) -> None:
    """Writes journal entries for QuickBooks Online."""
    rows = (
        (
            row["number"],
            _day(row["date"]),
            row["account"],
            row["debit"],
            row["credit"],
            row["memo"],
            _name(row["customer"], config),
        )
        for row in journal_rows(journal, config)
    )
    _write(rows, _QUICKBOOKS_COLUMNS, file)


def write_iif(journal: Iterable[Transaction], config: Config, file: TextIO) -> None:
    """Writes invoices, credit memos, payments and journal entries for QuickBooks Desktop."""
    ledger = settings_of(config).ledger
    file.write("\t".join(("!TRNS", "TRNSID", *_IIF_COLUMNS)) + "\r\n")
    file.write("\t".join(("!SPL", "SPLID", *_IIF_COLUMNS)) + "\r\n!ENDTRNS\r\n")
    for made in journal:
        kind, name = _iif_type(made), _iif_text(_name(made.customer, config))
        postings = made.postings[::-1] if kind == "PAYMENT" else made.postings  # the bank leads
        for at, (account, amount, memo) in enumerate(postings):
            cells = (
                "SPL" if at else "TRNS",
                "",
                kind,
                _day(made.day),
                _iif_text(ledger[account]),
                name,
                str(amount),
                _iif_text(made.number),
                _iif_text(memo),
                _day(made.due_date) if kind == "INVOICE" and not at else "",
            )
            file.write("\t".join(cells) + "\r\n")
        file.write("ENDTRNS\r\n")


def write_xero(journal: Iterable[Transaction], config: Config, file: TextIO) -> None:
    """Writes sales invoices for Xero, which takes payments from the bank.

    One with a negative total is a credit note.
    """
    settings = settings_of(config)
    lines = [(made, p) for made in journal for p in made.postings[1:] if p.account != "bank"]
    if missing := sorted({p.account for _, p in lines} - settings.xero_codes.keys()):
        raise ConfigError(
            f"Xero needs the code of each account. Give {', '.join(missing)} under "
            f'[receivables.xero] in the company file, as in {missing[0]} = "400".'
        )
    rows = (
        (
            _name(made.customer, config),
            made.number,
            _day(made.day),
            _day(made.due_date),
            p.memo,
            1,
            -p.amount,
            settings.xero_codes[p.account],
            settings.xero_tax_type,
        )
        for made, p in lines
    )
    _write(rows, _XERO_COLUMNS, file)


def _write(rows: Iterable[Sequence[object]], columns: Sequence[str], file: TextIO) -> None:
    write_csv((dict(zip(columns, row, strict=True)) for row in rows), columns, file)


def _name(customer: str, config: Config) -> str:
    carrier = config.company.customers.get(customer.lower())
    return carrier.name if carrier else customer


def _day(day: date) -> str:
    return f"{day:%m/%d/%Y}"


def _iif_type(made: Transaction) -> str:
    if made.kind == "bill":
        return "INVOICE" if made.postings[0].amount >= 0 else "CREDIT MEMO"
    return "PAYMENT" if made.kind == "payment" else "GENERAL JOURNAL"


def _iif_text(text: str) -> str:
    """Returns the text with no tab or quote, which IIF cannot escape, and never as a formula."""
    text = printable(text).replace('"', "'")
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text
