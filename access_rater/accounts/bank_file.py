"""Reads payments, or opening balances, from a bank's or a spreadsheet's CSV or `.xlsx` file."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from functools import partial
from pathlib import Path
from typing import TypeVar

from access_rater.sources.text.cells import digits
from access_rater.support.text import printable
from rating.config import days
from rating.config.columns import ColumnChoices, Field, Several
from rating.config.dates import DateOrder, order_shown_by
from rating.config.files import read_text
from rating.config.tables import Row, Table, column_name, find_table
from rating.errors import ConfigError
from rating.receivables.amounts import read_amount
from rating.receivables.batch import refuse
from rating.receivables.entries import Kind
from rating.receivables.requests import Request
from topics.formats.fields import Malformed

T = TypeVar("T")

# The headings that each field is looked for under, the likeliest first.
HEADINGS = {
    "customer": "customer customer_id payer payor remitter originator customer_name payer_name "
    "name account_id account account_number description",
    "amount": "amount credit credits credit_amount deposit deposits deposit_amount payment "
    "payment_amount amount_paid amount_usd transaction_amount balance_due opening_balance",
    "date": "date payment_date deposit_date date_received posting_date post_date posted_date "
    "date_posted transaction_date effective_date value_date bill_date invoice_date",
    "reference": "reference ref reference_number reference_no ref_no check check_number check_no "
    "check_or_slip cheque_number trace_number bank_reference transaction_id fitid number",
    "bill": "bill bill_number invoice invoice_number invoice_no statement",
    "note": "note notes memo",
}
# The fields that show a row to be no payment. A user cannot name their columns.
_MONEY_OUT = {
    "debit": "debit debits debit_amount withdrawal withdrawals",
    "direction": "type details transaction_type credit_debit debit_credit credit_or_debit cr_dr "
    "dr_cr",
}
_TIME = re.compile(r"[ T]+[0-9]{1,2}:[0-9]{2}(:[0-9.]+)? ?([AP]M)? ?(Z|UTC|[-+][0-9:]+)?$", re.I)
_DAY = days.DayStyle(
    time_of_day=_TIME,
    loose_spaces=True,
    if_ambiguous="Write the year first, or give --date-order for a file",
)
_TOTAL = re.compile(r"(grand |sub)?totals?:?", re.IGNORECASE)


@dataclass
class BankFile:
    columns: ColumnChoices
    requests: list[Request] = field(default_factory=list)
    money_out: int = 0  # rows that the file marks as debits, which are passed over


def read_bank_file(
    path: Path, kind: Kind, chosen: Mapping[str, str], date_order: DateOrder | None
) -> BankFile:
    """`chosen` gives the headings of some fields. Any row that cannot be read refuses the file."""
    table = _read_table(path, _fields(kind, chosen))
    for name in ("customer", "date", *(["reference"] if kind == "payment" else []), *chosen):
        if table.rows and not table.columns.fields[name].used:
            filled = sorted({heading for row in table.rows for heading in row.values})
            raise ConfigError(
                f"{path} has no column that gives the {name}. Name one with --column "
                f"{name}=HEADING. Its columns are {printable(', '.join(filled))}."
            )
    order = date_order or order_shown_by(table.cell(row, "date") for row in table.rows)
    found, problems = BankFile(table.columns), []
    for row in table.rows:
        cells = {name: table.cell(row, name) for name in HEADINGS}
        try:
            if kind == "payment" and _is_money_out(table, row):
                found.money_out += 1
            elif not _is_total(row, cells):
                found.requests.append(_request(kind, cells, order, f"{row.file} {row.path}"))
        except ValueError as error:
            problems.append(f"{row.file} {row.path}: {error}.")
    refuse(problems)
    return found


def read_day(text: str, order: DateOrder | None) -> date:
    """Reads the day of an entry in the accounts. Raises ValueError, naming the text."""
    return days.read_day(text, _DAY, order)


def _fields(kind: Kind, chosen: Mapping[str, str]) -> dict[str, Field]:
    headings = {name: usual.split() for name, usual in HEADINGS.items()}
    if kind == "opening":
        headings["amount"].append("balance")
        headings["reference"] += headings["bill"]
        headings["bill"] = []
    fields = {}
    for name, usual in headings.items():
        # Only a reference may be in one column for a check and in another for a transfer.
        several = Several.FIRST_FILLED if name == "reference" else Several.LIKELIEST
        named = (column_name(chosen[name]) or chosen[name].strip(),) if name in chosen else ()
        fields[name] = Field(name, tuple(usual), several, named)
    if kind == "payment":
        for name, others in _MONEY_OUT.items():
            fields[name] = Field(name, tuple(others.split()), Several.FIRST_FILLED)
    return fields


def _read_table(path: Path, fields: Mapping[str, Field]) -> Table:
    """Returns the table whose header has the likeliest heading for amounts, less its repeats."""
    amount_headings = [str(each) for each in fields["amount"].named or fields["amount"].headings]
    named = {heading for each in fields.values() for heading in each.named}

    def name_of(title: str) -> str:
        """A title with no letter or digit, such as `$` or `#`, has a heading only if named."""
        return title.strip() if title.strip() in named else column_name(title)

    def has_amounts(head: str) -> bool:
        return any(name_of(title) in amount_headings for title in re.split("[,\n]", head))

    # An amount that is merged down two rows was still paid only once.
    text = read_text(path, has_amounts, fill_merged=False)
    file = printable(path.name)
    for heading in amount_headings:
        if table := find_table(text, file, list(fields.values()), (heading,), name_of=name_of):
            rows = [r for r in table.rows if name_of(r.values.get(heading, "")) != heading]
            return replace(table, rows=rows)
    raise ConfigError(
        f"{file} is not a spreadsheet with a column of amounts. Its first rows must hold the "
        "headings. Name the column with --column amount=HEADING."
    )


def _is_money_out(table: Table, row: Row) -> bool:
    if any(cell.lower() in ("debit", "dr") for cell in table.cells(row, "direction")):
        return True
    has_amount = table.cell(row, "amount").strip("0.,$- ")
    return not has_amount and bool(table.cell(row, "debit"))


def _is_total(row: Row, cells: Mapping[str, str]) -> bool:
    says_so = any(map(_TOTAL.fullmatch, row.values.values()))
    return says_so and not re.search("[0-9]", cells["date"])


def _request(kind: Kind, cells: Mapping[str, str], order: DateOrder | None, place: str) -> Request:
    def read(name: str, reader: Callable[[str], T]) -> T:
        if not cells[name]:
            raise ValueError(f"the {name} is missing")
        try:
            return reader(cells[name])
        except Malformed as spoiled:
            raise ValueError(str(spoiled)) from None

    return Request(
        kind=kind,
        customer=read("customer", partial(digits, "customer")),
        amount=read("amount", read_amount),
        day=read("date", partial(read_day, order=order)),
        reference=read("reference", partial(digits, "reference")) if cells["reference"] else None,
        bill=cells["bill"] or None,
        note=cells["note"] or None,
        place=place,
    )
