"""Puts a bill together: its slip, its face, and the tables behind them."""

from collections.abc import Iterator
from datetime import date, timedelta
from decimal import Decimal

from access_rater.bills.charges import charge_tables, tariffs_of, tax_tables
from access_rater.bills.model import (
    Bill,
    ClosedStatement,
    Column,
    Party,
    Table,
    TableRow,
    day_name,
    money,
    month_name,
    sum_of,
)
from access_rater.bills.usage import factors_used, usage_notes, usage_tables
from rating.bills.names import JURISDICTIONS
from rating.calendar import days_of
from rating.money import shortest
from rating.receivables.account import total
from rating.receivables.terms import last_day_to_dispute, late_terms
from rating.statements import owed, tax_on

_AMOUNT = Column("Amount", 72, right=True)
_NO_SERVICE = ("late-payment", "minimum-period", "interruption")
_KINDS = {"current": "This month", "late": "Earlier months", "correction": "Corrections"}


def amount_due(closed: ClosedStatement) -> Decimal:
    return owed(closed.statement) + (closed.forward.brought_forward if closed.forward else 0)


def addressee(closed: ClosedStatement) -> Party:
    carrier = closed.config.company.customers.get(closed.statement.customer.lower())
    return Party(closed.name, whose.address if (whose := closed.subscriber or carrier) else ())


def compose(closed: ClosedStatement) -> Bill:
    statement, company, due = closed.statement, closed.config.company, amount_due(closed)
    due_date = day_name(statement.due_date)
    label = "Credit" if due < 0 else "Amount due"
    if closed.forward is None and due >= 0:
        label = "Amount due for this bill"
    request = f"Please return this slip with your payment by {due_date}."
    if due <= 0:
        request = "This is a credit. Please do not pay it." if due else "There is nothing to pay."
    slip = [
        ("Account number", statement.billing_account or statement.customer),
        ("Bill number", statement.number),
        ("Bill date", day_name(statement.bill_date)),
        ("Due date", due_date),
    ]
    kind = "Access bill" if closed.is_carrier else "Bill"
    return Bill(
        title=f"{kind} for {month_name(statement.period)}",
        number=statement.number,
        issuer=Party(statement.company, company.address),
        remit_to=Party(
            statement.company, _without_name(company.remit_to or company.address, closed)
        ),
        addressee=addressee(closed),
        due=(label, f"-${money(-due)}" if due < 0 else f"${money(due)}"),
        request=request,
        pay=due > 0,
        slip=slip,
        facts=[*slip, *((name, value) for name, value in _facts(closed) if value)],
        numbers=_numbers(closed),
        summary=Table("Summary", (Column(""), _AMOUNT), list(_summary(closed, label))),
        face=[
            *_entries(closed),
            *_by_jurisdiction(closed),
            *charge_tables(closed),
            *tax_tables(closed),
        ],
        terms=list(_terms(closed)),
        detail=usage_tables(closed),
        notes=usage_notes(closed),
    )


def _without_name(address: tuple[str, ...], closed: ClosedStatement) -> tuple[str, ...]:
    return address[1:] if address[:1] == (closed.statement.company,) else address


def _facts(closed: ClosedStatement) -> Iterator[tuple[str, str | None]]:
    statement, company = closed.statement, closed.config.company
    month, customer = days_of(statement.period), statement.customer.lower()
    if day := _one_time_due(closed):
        yield "One-time charges due", day_name(day)
    yield "Usage from" if closed.is_carrier else "Service from", day_name(month.effective)
    yield "Through", day_name(month.until)
    if carrier := company.customers.get(customer):
        cics = sorted(
            cic
            for cic, holdings in company.cics.items()
            if any(h.customer == customer and h.dates.overlaps(month) for h in holdings)
        )
        yield "Customer", statement.billing_account and statement.customer
        yield "ACNA", carrier.acna
        yield "CICs" if len(cics) > 1 else "CIC", ", ".join(cics)
        yield "Our OCN", company.ocn
        yield from factors_used(closed)


def _one_time_due(closed: ClosedStatement) -> date | None:
    """Returns the day on which non-recurring charges are due, if it is sooner (Fusion 2.5.2)."""
    statement, once = closed.statement, tariffs_of(closed)[0].schedule.one_time
    days = next((e.non_recurring_days for e in once.values() if e.non_recurring_days), None)
    names = {"non-recurring", *(e.name for e in once.values() if e.rule not in _NO_SERVICE)}
    charged = (line for line in statement.lines if Decimal(line.amount or 0) > 0)
    if days is None or not any(x.element.removesuffix("-individual") in names for x in charged):
        return None
    day = statement.bill_date + timedelta(days=days)
    return day if day < statement.due_date else None


def _numbers(closed: ClosedStatement) -> tuple[str, list[str]] | None:
    if closed.subscriber is None or not (numbers := closed.subscriber.numbers):
        return None
    more = closed.subscriber.lines - len(numbers)
    label = "Your line" if len(numbers) == 1 else f"Your {closed.subscriber.lines:,} lines"
    return label, [*numbers, f"and {more:,} more"] if more else list(numbers)


def _summary(closed: ClosedStatement, label: str) -> Iterator[TableRow]:
    statement, lines = closed.statement, [line for line, _ in closed.lines()]
    if forward := closed.forward:
        yield TableRow("item", ("Previous balance", money(forward.previous_balance)))
        yield TableRow("item", ("Payments", money(total(forward.payments))))
        yield TableRow("item", ("Adjustments", money(total(forward.adjustments))))
        yield TableRow("subtotal", ("Balance brought forward", money(forward.brought_forward)))
    for kind, title in _KINDS.items():
        if (of_kind := [line for line in lines if line.kind == kind]) or kind == "current":
            yield TableRow("item", (title, sum_of(of_kind)))
    if statement.taxes:
        yield TableRow("item", ("Taxes", money(tax_on(statement))))
    if forward:
        yield TableRow("subtotal", ("New charges", money(owed(statement))))
    yield TableRow("total", (label, money(amount_due(closed))))


def _entries(closed: ClosedStatement) -> Iterator[Table]:
    if closed.forward and (entries := closed.forward.payments + closed.forward.adjustments):
        rows = [
            TableRow("item", (e.description, day_name(e.date), money(e.change))) for e in entries
        ]
        rows.append(TableRow("total", ("Total", money(total(entries)))))
        yield Table(
            "Payments and adjustments", (Column("Entry"), Column("Date", 110), _AMOUNT), rows
        )


def _by_jurisdiction(closed: ClosedStatement) -> Iterator[Table]:
    if not closed.is_carrier or not (lines := closed.statement.lines):
        return
    groups = {
        name: found
        for jurisdiction, name in JURISDICTIONS.items()
        if (found := [line for line in lines if line.jurisdiction == jurisdiction])
    }
    rows = []
    for name, found in (*groups.items(), ("Total", lines)):
        usage, other = [x for x in found if x.office], [x for x in found if not x.office]
        if all(line.rate is None for line in found) and found is not lines:
            name += " (not priced)"
        figures = sum_of(usage), sum_of(other), sum_of(found)
        rows.append(TableRow("total" if found is lines else "item", (name, *figures)))
    columns = (
        Column("Jurisdiction"),
        Column("Usage", 86, right=True),
        Column("Other", 86, right=True),
        _AMOUNT,
    )
    yield Table("Charges by jurisdiction", columns, rows)


def _terms(closed: ClosedStatement) -> Iterator[str]:
    statement, config, tariffs = closed.statement, closed.config, tariffs_of(closed)
    if not statement.lines:
        yield "There are no new charges for this month."
    if closed.forward and closed.forward.disputed:
        yield f"The balance includes ${money(closed.forward.disputed)} that is in dispute."
    late = late_terms(tariffs[0], statement.bill_date, config.company.payment_days)
    if late and amount_due(closed) > 0:
        last = day_name(statement.bill_date + timedelta(days=late.grace_days))
        yield (
            f"Charges that are unpaid after {last} are past due, and bear a late payment charge "
            f"of {shortest(late.rate * 100)}% a month (section {late.section})."
        )
    deadline = last_day_to_dispute(statement.bill_date, config)
    if deadline < date.max and config.tariff in tariffs:
        yield f"Please tell us of any disputed item by {day_name(deadline)}."
    if closed.is_carrier or closed.subscriber:
        yield f"Service is provided under {'; and '.join(tariff.title for tariff in tariffs)}."
    yield "Amounts are in US dollars."
