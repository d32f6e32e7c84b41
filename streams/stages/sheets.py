"""How the total stage's table holds sheets: ordered by customer, then month, then office."""

from rating.totals import Sheet
from streams.step import Step

SHEET = b"sheet/"
DUE = b"due/"  # marks a sheet that has changed since a statement last covered it
SEPARATOR = b"\0"


def sheet_name(customer: str, period: str, office: str | None) -> bytes:
    return SEPARATOR.join((customer.encode(), period.encode(), (office or "").encode()))


def load_sheet(step: Step, customer: str, period: str, office: str | None) -> Sheet | None:
    return step.get(SHEET + sheet_name(customer, period, office), Sheet)


def save_sheet(step: Step, sheet: Sheet) -> None:
    name = sheet_name(sheet.customer, sheet.period, sheet.office)
    step.put(SHEET + name, sheet)
    step.put(DUE + name, None)
