"""A sheet of subscribers: all the lines that one source has in service."""

import re
from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass, field
from unicodedata import normalize

from msgspec import Struct, structs

from rating.config.columns import ColumnChoices
from rating.end_user.spellings import is_phone_number
from rating.events import LineEvent

# What tells a line from all others. A phone number does so alone, whichever account has it.
Name = tuple[str | None, str]


def name_of(account: str | None, line: str) -> Name:
    return None if is_phone_number(line) else account, line


class Row(Struct, gc=False):
    number: int
    terms: LineEvent  # Its action is connect, suspend or disconnect. Its id and time mean nothing.


class Remark(Struct, frozen=True, gc=False):
    """Why a row or a line was left alone. A bad row may not show whose it is."""

    row: int | None
    account: str | None
    line: str | None
    message: str


@dataclass(slots=True)
class Sheet:
    source: str
    terms: frozenset[str]  # those that it speaks of, so that a blank cell takes one away
    rows: list[Row] = field(default_factory=list)
    bad_rows: list[Remark] = field(default_factory=list)
    columns: ColumnChoices | None = None  # of the file that it was read from


@dataclass(slots=True)
class Listing:
    """What a sheet says, with one row for each line."""

    serving: dict[Name, Row] = field(default_factory=dict)
    ended: dict[tuple[str, str], Row] = field(default_factory=dict)  # by account and line
    bad_rows: list[Remark] = field(default_factory=list)
    repeats: int = 0


def listing_of(sheet: Sheet) -> Listing:
    """Returns one row for each line. Rows that agree count once, and rows that differ are bad."""
    listing = Listing(bad_rows=list(sheet.bad_rows))
    unread = {name_of(bad.account, bad.line): bad.row for bad in sheet.bad_rows if bad.line}
    rows_of: defaultdict[Name, list[Row]] = defaultdict(list)
    for row in sheet.rows:
        if row.terms.action == "disconnect":
            listing.ended[row.terms.account, row.terms.line] = row
        else:
            rows_of[name_of(row.terms.account, row.terms.line)].append(row)
    for name, (first, *others) in rows_of.items():
        account, line = first.terms.account, first.terms.line
        if (account, line) in listing.ended:
            others.append(listing.ended[account, line])
        if rival := next((row for row in others if _difference(first, row)), None):
            why = f"row {rival.number} has this line too, with another {_difference(first, rival)}"
            listing.bad_rows.append(Remark(first.number, account, line, f"{why}. Keep one"))
        elif name in unread:
            why = f"row {unread[name]} has this line too, and cannot be read. Keep one"
            listing.bad_rows.append(Remark(first.number, account, line, why))
        else:
            listing.serving[name] = first
            listing.repeats += len(others)
    listing.bad_rows.sort(key=lambda bad: bad.row or 0)
    return listing


def set_aside_respelled(listing: Listing, accounts: Collection[str]) -> None:
    """Makes a bad row of each whose account only respells a known one, as 123 does 00123.

    A spreadsheet does that, and the subscriber must not be moved to a new account.
    """
    gone = set(accounts).difference(row.terms.account for row in listing.serving.values())
    by_digits = {digits: account for account in sorted(gone) if (digits := _digits(account))}
    for name, row in list(listing.serving.items()) if by_digits else ():
        account = row.terms.account
        if account not in accounts and (was := by_digits.get(_digits(account))):
            why = (
                f"its account is now written {account}. Set that column's format to Text and "
                "write it as before, or give --take-over if it is another account"
            )
            listing.bad_rows.append(Remark(row.number, was, row.terms.line, why))
            del listing.serving[name]


def _digits(account: str) -> str:
    figure = re.sub("[ ,.']", "", normalize("NFKC", account))
    return figure.lstrip("0") if figure.isdigit() else ""


def _difference(one: Row, other: Row) -> str | None:
    ours, theirs = structs.asdict(one.terms), structs.asdict(other.terms)
    return next((n for n in ours if ours[n] != theirs[n] and n not in ("id", "at")), None)
