"""Offices and factor reports that the company keeps in spreadsheets, as tables like its own."""

import re
from collections.abc import Callable, Collection, Iterator
from datetime import date
from functools import partial
from typing import Any, get_args

from rating.company import Factor
from rating.config.customer_terms import REPORT_KEYS
from rating.config.dates import DateOrder, order_shown_by
from rating.config.days import DayStyle, read_day
from rating.config.files import Files
from rating.config.mistakes import noting, warn
from rating.config.offices import OFFICE_KEYS
from rating.config.sections import Section, list_of, one_of, text
from rating.config.tables import Row, Table, need_table, plain_fields
from rating.errors import ConfigError

_REMARK = re.compile(r"(.*_)?(name|description|note|comment|remark)s?")
_DAY = DayStyle(time_of_day=re.compile(r"[ T](00?:00(:00)?|12:00(:00)? AM)$"))


def office_table(content: str, file: str) -> Table:
    fields = plain_fields(("office", *OFFICE_KEYS))
    return need_table(content, file, "a table of offices", fields, needed=("office", "state"))


def factor_table(content: str, file: str) -> Table:
    fields = plain_fields(("customer", *REPORT_KEYS))
    return need_table(content, file, "a table of factors", fields, needed=("customer", "effective"))


def office_rows(head: Section, files: Files) -> Iterator[tuple[str, Section]]:
    """Yields each office's id and settings."""
    for rows in _tables(head, "offices", files, office_table):
        for row in rows:
            if name := row.need_or("office", text, ""):
                yield name, _settings(row, "office")


def factor_rows(
    head: Section, files: Files, customers: Collection[str]
) -> dict[str, list[Section]]:
    """Returns each customer's reports."""
    reports: dict[str, list[Section]] = {customer: [] for customer in customers}
    for rows in _tables(head, "factors", files, factor_table):
        shown = order_shown_by(row.values.get("effective", "") for row in rows)
        day, customer = partial(cell_date, date_order(head) or shown), one_of(customers)
        for row in rows:
            with noting():
                row.need_each(effective=day, customer=customer)
                report = _settings(row, "customer", effective=row.need("effective", day))
                reports[row.need("customer", customer)].append(report)
        _warn_of_fractions(rows)
    return reports


def date_order(head: Section) -> DateOrder | None:
    order: DateOrder | None = head.maybe("date_order", one_of(get_args(DateOrder)))
    return order


def file_names(section: Section, key: str) -> list[str]:
    """Reads a key that has one file's name, or a list of them."""
    return section.get(key, lambda v: list_of(text)(v if isinstance(v, list) else [v]), [])


def named_file(files: Files, section: Section, key: str, name: str) -> str:
    try:
        return files.read(name)
    except ConfigError as error:
        raise section.error(key, str(error)) from error


def without_remarks(row: Row) -> Row:
    values = {name: cell for name, cell in row.values.items() if not _REMARK.fullmatch(name)}
    return Row(values, row.file, row.path)


def cell_date(order: DateOrder | None, cell: str) -> date:
    """Reads a date, to which a spreadsheet may have added a time of midnight."""
    return read_day(cell, _DAY, order)


def _tables(
    head: Section, key: str, files: Files, read: Callable[[str, str], Table]
) -> list[list[Row]]:
    """Returns the rows of each file that the key names."""
    tables = []
    for name in file_names(head, key):
        with noting():
            content = named_file(files, head, key, name)
            tables.append(read(content, name).rows)
    return tables


def _settings(row: Row, owner: str, **read: Any) -> Row:
    values = {name: cell for name, cell in without_remarks(row).values.items() if name != owner}
    return Row(values | read, row.file, row.path)


def _warn_of_fractions(rows: list[Row]) -> None:
    """Warns if every PIU is 0 or 1: a cell of 100% shows 1 once it has lost its format."""
    pius = [name for name in get_args(Factor) if name != "pvu"]
    if {row.values[name] for row in rows for name in pius if name in row.values} - {"0"} == {"1"}:
        warn(f"{rows[0].file}: a PIU of 1 is read as 1%. If it means all, write 100.")
