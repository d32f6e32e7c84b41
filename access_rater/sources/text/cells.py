"""The cells of a delimited line, and the numbers in them as spreadsheets leave them."""

import csv
import re
from collections.abc import Callable, Iterator
from datetime import timedelta
from decimal import Decimal
from typing import Any

from access_rater.sources.opening import Opened
from rating.config.files import decode_narrow
from rating.config.headers import DELIMITERS, NumberedRow
from rating.config.tables import cell_text
from topics.formats.fields import Malformed

_DIGITS_AS_TEXT = (
    "id",
    "cic",
    "trunk_group",
    "call_id",
    "account",
    "line",
    "jip",
    "calling_number",
    "called_number",
    "charge_number",
    "routing_number",
)
_SCIENTIFIC = re.compile(r"([0-9])(?:[.,]([0-9]+))?[eE]\+([0-9]{1,2})")
_CELL_ERROR = re.compile(r"#(N/A|NAME\?|[A-Z/0]{3,5}!|##+)")
_WHOLE = re.compile(r"(\+?[0-9]+)[.,]0{1,2}|([0-9]{1,3}(?:,[0-9]{3})+)")
_GROUPED = re.compile(r"-?[1-9][0-9]{0,2}([,\s'\u2019][0-9]{3})+(\.[0-9]+)?")
_PLAIN = re.compile(r"[-+]?[0-9]{1,12}([.,][0-9]{1,20})?")
_HOURS = re.compile(r"([0-9]{1,4}):([0-5][0-9]):([0-5][0-9](?:\.[0-9]{1,9})?)")


def split_escaped(line: bytes, delimiter: str) -> list[str]:
    """Splits a line that quotes nothing, and puts a backslash before a delimiter in a cell."""
    lines = [decode_narrow(line)]
    try:
        cells = next(
            csv.reader(lines, delimiter=delimiter, escapechar="\\", quoting=csv.QUOTE_NONE)
        )
    except csv.Error as error:
        raise Malformed(f"the record is not CSV: {error}") from None
    return [cell.strip() for cell in cells]


def split(line: bytes, delimiter: str) -> list[str]:
    text = decode_narrow(line)
    if text[:-1] == "sep=":  # Excel's note of the delimiter
        return [""]
    if '"' not in text:
        cells = text.split(delimiter)
    else:
        try:
            cells = next(csv.reader([text + "\n"], delimiter=delimiter, skipinitialspace=True))
        except csv.Error as error:
            raise Malformed(f"the record is not CSV: {error}") from None
        if cells[-1].endswith("\n"):
            raise Malformed("a quote is never closed: the record is cut short or damaged")
    return list(map(cell_text if "'" in text or '="' in text else str.strip, cells))


def head_rows(file: Opened, delimiter: str) -> Iterator[NumberedRow]:
    """Yields the first rows that can be split and are not empty, with their line numbers."""
    for number, line in file.head_lines():
        try:
            if any(cells := split(line, delimiter)):
                yield number, cells
        except Malformed:
            continue


def delimiter_for(file: Opened, fits: Callable[[list[str]], object]) -> str | None:
    """Returns the delimiter under which one of the first rows has the expected shape."""
    return next((d for d in DELIMITERS if any(fits(row) for _, row in head_rows(file, d))), None)


def restore_digits(event: dict[str, Any]) -> None:
    """Undoes what a spreadsheet does to digits that it takes for a number, where it can."""
    for name in _DIGITS_AS_TEXT:
        text = event.get(name)
        if isinstance(text, str) and not text.isalnum():
            event[name] = unspoiled(name, text) if name == "id" else digits(name, text)


def digits(name: str, text: str) -> str:
    """Returns a cell's digits without a spreadsheet's `.0` or thousands separators."""
    found = _WHOLE.fullmatch(text)
    return (found[1] or found[2].replace(",", "")) if found else unspoiled(name, text)


def unspoiled(name: str, text: str) -> str:
    """Writes out `1.23E+2`. Raises Malformed if digits were lost, or the cell shows an error."""
    found = _SCIENTIFIC.fullmatch(text)
    if found and len(found[2] or "") == int(found[3]):
        return found[1] + (found[2] or "")
    if found or _CELL_ERROR.fullmatch(text):
        raise Malformed(
            f"{name} {text[:40]!r} was spoiled by a spreadsheet: send the original file, "
            "or import it with that column's format set to Text"
        )
    return text


def seconds(name: str, text: str) -> timedelta:
    if len(text) < 10 and text.isdecimal():
        return timedelta(seconds=int(text))
    if found := _HOURS.fullmatch(text):
        amount = int(found[1]) * 3600 + int(found[2]) * 60 + Decimal(found[3])
    else:
        amount = _amount(name, text, doubtful=",")
    if abs(amount) >= 10**9:
        raise Malformed(f"{name} {text!r} is out of range")
    return timedelta(milliseconds=int(amount * 1000))


def in_ms(duration: timedelta) -> int:
    return duration // timedelta(milliseconds=1)


def milliseconds(name: str, text: str) -> int:
    return int(_amount(name, text, doubtful="."))


def _amount(name: str, text: str, doubtful: str) -> Decimal:
    """Reads a length of time. Refuses the `doubtful` mark where it may set off thousands."""
    if text[-4:-3] == doubtful and len(text) <= len("999,999") and not text.startswith("0"):
        raise Malformed(f"{name} {text!r} has two readings: write it with no thousands separator")
    if len(text) < 20 and _GROUPED.fullmatch(text):
        return Decimal(re.sub(r"[^-0-9.]", "", text))
    if not _PLAIN.fullmatch(text):
        raise Malformed(f"{name} {text[:40]!r} is not a number")
    return Decimal(text.replace(",", "."))
