"""Chooses the columns that give each of a caller's fields, and says what it chose."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from enum import Enum, auto


class Several(Enum):
    """How a field is read where the table has more than one column for it."""

    LIKELIEST = auto()  # from the column with the likeliest heading alone
    FIRST_FILLED = auto()  # in each row, from the likeliest column that is filled
    MUST_AGREE = auto()  # from them all, and a row in which they differ is refused
    JOINED = auto()  # from them all, one after another, as with a date and a time


@dataclass(frozen=True, slots=True)
class Field:
    """One thing that a caller wants of a table."""

    name: str
    headings: tuple[str, ...]  # those that it may go under, the likeliest first
    several: Several = Several.LIKELIEST
    named: tuple[str | int, ...] = ()  # headings or positions to use in place of the usual ones


@dataclass(frozen=True, slots=True)
class Column:
    position: int  # from 1
    title: str  # as the file has it, and empty in a file with no header
    heading: str  # the title as fields spell it, such as `check_number`
    is_empty: bool = False  # it is known that no row has a value for it


@dataclass(frozen=True, slots=True)
class Choice:
    """The columns of one field, the likeliest first."""

    used: tuple[Column, ...]
    alternatives: tuple[Column, ...]  # those that have one of its headings, and were passed over


@dataclass(frozen=True, slots=True)
class ColumnChoices:
    """Which of a table's columns were used for what."""

    fields: Mapping[str, Choice]
    left: tuple[Column, ...]  # those that no field uses, in the table's order


def choose_columns(columns: Sequence[Column], fields: Iterable[Field]) -> ColumnChoices:
    """Returns each field's choice. A column may serve several fields, and an empty one none."""
    filled = [column for column in columns if not column.is_empty]
    choices = {field.name: _choose(field, filled) for field in fields}
    used = {column.position for choice in choices.values() for column in choice.used}
    return ColumnChoices(choices, tuple(c for c in columns if c.position not in used))


def _choose(field: Field, columns: Sequence[Column]) -> Choice:
    usual = _columns_at(field.headings, columns)
    used = _columns_at(field.named, columns) if field.named else usual
    if field.several is Several.LIKELIEST:
        used = tuple(column for column in used if column.heading == used[0].heading)
    return Choice(used, tuple(column for column in usual if column not in used))


def _columns_at(places: Iterable[str | int], columns: Sequence[Column]) -> tuple[Column, ...]:
    """Returns the columns that have these headings or positions, in the order of the places."""
    return tuple(
        c for at in dict.fromkeys(places) for c in columns if at in (c.heading, c.position)
    )
