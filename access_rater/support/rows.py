"""Rows of a report, and their CSV form."""

import csv
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TextIO

from access_rater.support.text import printable

Row = Mapping[str, Any]


NUMBER = re.compile(r"-?[0-9][0-9,]*(\.[0-9]+)?%?")


def write_csv(
    rows: Iterable[Row], columns: Sequence[str], file: TextIO, *, header: bool = True
) -> None:
    writer = csv.writer(file, lineterminator="\n")
    if header:
        writer.writerow(columns)
    writer.writerows([_csv_cell(row.get(column)) for column in columns] for row in rows)


def _csv_cell(value: object) -> str:
    """An apostrophe keeps a spreadsheet from reading text as a formula."""
    text = "" if value is None else printable(str(value))
    formula = text.lstrip().startswith(("=", "+", "-", "@")) and not NUMBER.fullmatch(text)
    return f"'{text}" if formula else text
