"""Decides what a request adds to an account: a new entry, or nothing if it is there already."""

from datetime import date, datetime

from rating.calendar import days_of
from rating.config import Config
from rating.outcomes import VERSION
from rating.receivables.account import Account
from rating.receivables.debts import Debt, position
from rating.receivables.entries import ZERO, Entry
from rating.receivables.follow_ups import ending, reversal
from rating.receivables.requests import (
    MAX_NOTE_LENGTH,
    MAX_REFERENCE_LENGTH,
    Refused,
    Request,
    reference_key,
)
from rating.receivables.terms import last_day_to_dispute

_EARLIEST = date(2000, 1, 1)
_NEED_NOTES = ("adjustment", "write-off", "reversal")
_SIGNS = {"opening": 1, "adjustment": 1, "payment": -1, "write-off": -1, "dispute-credit": -1}
_MAX_BILLS_NAMED = 3


def admit(request: Request, account: Account, config: Config, number: int, now: datetime) -> Entry:
    """The entry numbered `number`, or the earlier one that the request repeats."""
    today = now.astimezone(config.company.timezone).date()
    _check(request, today)
    debt = _debt_named(request.bill, account) if request.bill else None
    owed = max(ZERO, debt.unpaid if debt else account.balance)
    amount = request.amount or (owed if request.kind == "write-off" else ZERO)
    entry = Entry(
        v=VERSION,
        number=number,
        kind=request.kind,
        customer=account.customer,
        date=request.day or today,
        amount=amount,
        change=ZERO + _SIGNS.get(request.kind, 0) * amount,
        reference=request.reference,
        bill=debt.name if debt else None,
        note=request.note,
        recorded_at=now,
    )
    if request.kind == "reversal":
        return reversal(entry, request, account)
    if request.kind in ("dispute-credit", "dispute-denied"):
        return ending(entry, request, account)
    if earlier := _repeated(entry, account):
        return earlier
    if request.kind != "opening":
        _check_day(entry.date, account, config)
    if request.kind == "dispute":
        _check_dispute(entry, debt, account, config, accept_late=request.accept_late)
    if request.kind == "write-off" and not 0 < amount <= owed:
        whose = entry.bill or account.customer
        raise Refused(f"{whose} has {owed:,} unpaid, and no more can be written off.")
    return entry


def _check(request: Request, today: date) -> None:
    amount, day, signed = request.amount, request.day, request.kind in ("opening", "adjustment")
    if amount is None and request.kind not in ("write-off", "dispute-denied", "reversal"):
        raise Refused("the amount is missing.")
    if amount is not None and (not amount or (amount < 0 and not signed)):
        advice = " To take a payment back, use `reverse`." if request.kind == "payment" else ""
        raise Refused(f"the amount must be {'other' if signed else 'more'} than 0.00.{advice}")
    if day and not _EARLIEST <= day <= today:
        raise Refused(f"the date {day} is not between {_EARLIEST} and today, {today}.")
    if request.kind == "payment" and not request.reference:
        raise Refused("a payment needs a reference, such as its check's number.")
    if (request.kind in _NEED_NOTES or request.accept_late) and not request.note:
        raise Refused("give a --note that says why.")
    if len(request.reference or "") > MAX_REFERENCE_LENGTH:
        raise Refused(f"the reference is over the limit of {MAX_REFERENCE_LENGTH} characters.")
    if len(request.note or "") > MAX_NOTE_LENGTH:
        raise Refused(f"the note is over the limit of {MAX_NOTE_LENGTH} characters.")


def _check_day(day: date, account: Account, config: Config) -> None:
    assert config.receivables is not None
    openings = (entry.date for entry in account.standing() if entry.kind == "opening")
    if day < (first := min([days_of(config.receivables.since).effective, *openings])):
        raise Refused(
            f"the date {day} is before {account.customer}'s account begins, on {first}. Check "
            "the date, or first enter what was owed then with `opening-balance`."
        )


def _debt_named(name: str, account: Account) -> Debt:
    found = position(account)
    if debt := found.named(name) or found.named(f"{name}-{account.customer}"):
        return debt
    latest = ", ".join(debt.name for debt in found.debts[-_MAX_BILLS_NAMED:])
    others = f"Its latest are {latest}." if latest else "It has none yet."
    raise Refused(f"{account.customer} has no bill {name!r} with anything to pay. {others}")


def _repeated(entry: Entry, account: Account) -> Entry | None:
    """A reference names one entry of its kind. With none, only an exact copy is a repeat."""
    key = entry.reference and reference_key(entry.reference)
    standing = {other.number for other in account.standing()}
    kin = [
        other
        for other in reversed(account.entries)
        if other.kind == entry.kind and key == (other.reference and reference_key(other.reference))
    ]
    for other in sorted(kin, key=lambda other: other.number not in standing):
        # A write-off of all that is unpaid has no amount when it is run again.
        alike = entry.amount in (ZERO, other.amount) and other.date == entry.date
        if key and other.number in standing:
            if not alike or entry.bill not in (None, other.bill):
                bill = f", for bill {other.bill}" if other.bill else ""
                raise Refused(
                    f"{account.customer} already has {entry.kind} {other.reference!r}, of "
                    f"{other.amount:,} on {other.date}{bill} (entry {other.number}). If that is "
                    "wrong, `reverse` it first. If this is another, give another reference."
                )
            return other
        # A bank's file that is read again must not bring back a payment that was reversed.
        counts = entry.kind == "payment" or (other.number in standing and other.note == entry.note)
        if alike and counts and other.bill == entry.bill:
            return other
    return None


def _check_dispute(
    entry: Entry, debt: Debt | None, account: Account, config: Config, *, accept_late: bool
) -> None:
    if debt is None:
        raise Refused("a dispute needs the --bill that it is against.")
    if entry.date < debt.date:
        raise Refused(f"{debt.name} is dated {debt.date}, after the dispute's date, {entry.date}.")
    if entry.date > (last_day := last_day_to_dispute(debt.date, config)) and not accept_late:
        raise Refused(
            f"{debt.name} is dated {debt.date}, so the last day to dispute it was {last_day}. "
            "Give the --date on which the dispute was made, or --accept-late with a --note."
        )
    credits = (e for e in account.standing() if e.kind == "dispute-credit" and e.bill == debt.name)
    if entry.amount > (left := debt.amount - debt.disputed - sum(e.amount for e in credits)):
        raise Refused(f"only {left:,} of {debt.name} can be disputed, not {entry.amount:,}.")
