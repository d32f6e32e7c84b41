"""Offices and factor reports that the company keeps in CSV files, as tables like its own."""

import re
from collections.abc import Collection, Iterator
from functools import partial
from typing import Any, get_args

from rating.config.dates import DateOrder, order_shown_by, read_date
from rating.config.files import Files
from rating.config.sections import Section, list_of, one_of, text
from rating.config.tables import Row, read_table
from rating.errors import ConfigError

_REMARK = re.compile(r"(.*_)?(name|description|note|comment|remark)s?")


def office_rows(head: Section, files: Files) -> Iterator[tuple[str, Section]]:
    """Each office's id and settings."""
    for rows in _tables(head, "offices", files, ("office", "state")):
        for row in rows:
            yield row.need("office", text), _settings(row, "office")


def factor_rows(
    head: Section, files: Files, customers: Collection[str]
) -> dict[str, list[Section]]:
    """Each customer's reports."""
    order = head.maybe("date_order", one_of(get_args(DateOrder)))
    reports: dict[str, list[Section]] = {customer: [] for customer in customers}
    for rows in _tables(head, "factors", files, ("customer", "effective")):
        shown = order_shown_by(row.values.get("effective", "") for row in rows)
        for row in rows:
            effective = row.need("effective", partial(_date, order or shown))
            report = _settings(row, "customer", effective=effective)
            reports[row.need("customer", one_of(customers))].append(report)
    return reports


def _tables(head: Section, key: str, files: Files, needed: Collection[str]) -> Iterator[list[Row]]:
    names = head.maybe(key, lambda v: list_of(text)(v if isinstance(v, list) else [v]))
    for name in names or ():
        try:
            content = files.read(name)
        except ConfigError as error:
            raise head.error(key, str(error)) from error
        yield read_table(content, name, f"a table of {key}", needed)


def _settings(row: Row, owner: str, **read: Any) -> Row:
    values = {
        name: cell
        for name, cell in row.values.items()
        if name != owner and not _REMARK.fullmatch(name)
    }
    return Row(values | read, row.file, row.path)


def _date(order: DateOrder | None, cell: str) -> str:
    try:
        return read_date(re.sub(r"[ T](00?:00(:00)?|12:00(:00)? AM)$", "", cell), order).isoformat()
    except ValueError as error:
        raise ValueError(f"{cell!r} {error}") from None
