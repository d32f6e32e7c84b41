"""A bill as its reader sees it. The PDF and the web page both set exactly this."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any, Literal

from msgspec import Struct, to_builtins

from rating.bills.particulars import Subscriber
from rating.bills.traffic import Traffic
from rating.config import Config
from rating.receivables.account import Forward
from rating.statements import Statement, StatementLine, by_kind

RowStyle = Literal["item", "detail", "heading", "subheading", "subtotal", "total"]

_MONTHS = (
    "January February March April May June July August September October November December"
).split()


@dataclass(frozen=True, slots=True)
class ClosedStatement:
    """A statement, with all else that its bill is made from. None of it changes after the close."""

    statement: Statement
    configs: Callable[[str], Config]  # by hash: the close's, and those that its traffic names
    traffic: list[list[Traffic]]  # for each line
    subscriber: Subscriber | None = None
    forward: Forward | None = None  # None where the close kept no accounts

    @property
    def config(self) -> Config:
        return self.configs(self.statement.config)

    @property
    def is_carrier(self) -> bool:
        return self.subscriber is None and (
            self.statement.customer_name is not None
            or any(line.office for line in self.statement.lines)
        )

    @property
    def name(self) -> str:
        given = self.subscriber.name if self.subscriber else self.statement.customer_name
        return given or self.statement.customer

    def lines(self) -> list[tuple[StatementLine, list[Traffic]]]:
        """Returns each line with its traffic. Late usage and a correction of one line are split."""
        lines = []
        for line, traffic in zip(self.statement.lines, self.traffic, strict=True):
            parts = by_kind(line)
            for part in parts:
                revised = part.kind == "correction"
                lines.append(
                    (part, [t for t in traffic if len(parts) == 1 or t.revised == revised])
                )
        return lines


class Column(Struct, frozen=True):
    title: str
    points: int = 0  # its width in print; 0 takes the rest
    right: bool = False


class TableRow(Struct, frozen=True):
    """A row with fewer cells than columns has its first cell span the difference."""

    style: RowStyle
    cells: tuple[str, ...]


class Table(Struct, frozen=True):
    title: str
    columns: tuple[Column, ...]
    rows: list[TableRow]


class Party(Struct, frozen=True):
    name: str
    address: tuple[str, ...]


class Bill(Struct, frozen=True, kw_only=True):
    title: str
    number: str
    issuer: Party
    remit_to: Party
    addressee: Party
    due: tuple[str, str]  # a label, and the figure that the bill comes to
    request: str  # what the slip asks of the customer
    pay: bool  # whether there is anything to enclose
    slip: list[tuple[str, str]]
    facts: list[tuple[str, str]]
    numbers: tuple[str, list[str]] | None  # a label, and a subscriber's phone numbers
    summary: Table
    face: list[Table]
    terms: list[str]
    detail: list[Table]  # these begin on a page of their own
    notes: list[str]  # on the detail


def money(amount: Decimal | int | str) -> str:
    return f"{Decimal(amount) or 0:,.2f}"


def sum_of(lines: Iterable[StatementLine]) -> str:
    return money(sum((Decimal(line.amount or 0) for line in lines), Decimal()))


def figure(quantity: Decimal | int | str) -> str:
    return f"{Decimal(quantity):,f}"


def day_name(day: date) -> str:
    return f"{_MONTHS[day.month - 1]} {day.day}, {day.year}"


def month_name(period: str) -> str:
    return f"{_MONTHS[int(period[5:]) - 1]} {period[:4]}"


def as_text(bill: Bill, change: Callable[[str], str] = str) -> Any:
    """Returns the bill as plain lists and dicts, with all its text fit to print."""

    def cleaned(value: Any) -> Any:
        if isinstance(value, str):
            return change(_one_line(value))
        if isinstance(value, dict):
            return {key: cleaned(item) for key, item in value.items()}
        return [cleaned(item) for item in value] if isinstance(value, list | tuple) else value

    return cleaned(to_builtins(bill))


def _one_line(text: str) -> str:
    """Returns the text on one line, with control characters spelled out.

    The joiners that some scripts need are kept.
    """
    text = " ".join(text.split())
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() or c in "\u200c\u200d" else ascii(c)[1:-1] for c in text)
