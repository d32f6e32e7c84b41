"""How the total stage's table holds sheets: ordered by customer, then month, then office."""

from rating.bills.traffic import SheetTraffic, Traffic, merged
from rating.totals import Sheet
from streams.step import Step

SHEET = b"sheet/"
DUE = b"due/"  # marks a sheet that has changed since a statement last covered it
TRAFFIC = b"traffic/"  # a sheet's events since a statement last covered it
SEPARATOR = b"\0"


def sheet_name(customer: str, period: str, office: str | None) -> bytes:
    return SEPARATOR.join((customer.encode(), period.encode(), (office or "").encode()))


def load_sheet(step: Step, customer: str, period: str, office: str | None) -> Sheet | None:
    return step.get(SHEET + sheet_name(customer, period, office), Sheet)


def save_sheet(step: Step, sheet: Sheet) -> None:
    name = sheet_name(sheet.customer, sheet.period, sheet.office)
    step.put(SHEET + name, sheet)
    step.put(DUE + name, None)


def add_traffic(step: Step, more: SheetTraffic) -> None:
    if more.lines:
        key = TRAFFIC + sheet_name(more.customer, more.period, more.office)
        step.put(key, merged([*(step.get(key, list[Traffic]) or ()), *more.lines]))


def take_traffic(step: Step, sheet: Sheet) -> list[Traffic]:
    """It is emptied, not deleted, since a stale copy could bring a deleted key back."""
    key = TRAFFIC + sheet_name(sheet.customer, sheet.period, sheet.office)
    if traffic := step.get(key, list[Traffic]):
        step.put(key, [])
    return traffic or []
