"""Prints records as a table, CSV or JSON lines. What users wrote stays text in each."""

import sys
from collections.abc import AsyncIterable, Callable, Iterable, Mapping, Sequence
from typing import Any

import click
import msgspec
from rich.cells import cell_len

from access_rater.support.rows import NUMBER, Row, write_csv
from access_rater.support.text import printable

_ROWS_PER_BLOCK = 1000


def format_option_with(*more: str) -> Callable[[Callable[..., None]], Callable[..., None]]:
    return click.option(
        "--format",
        "output_format",
        type=click.Choice(["table", "csv", "json", *more], case_sensitive=False),
        default="table",
        help="json is one object a line.",
    )


format_option = format_option_with()


def print_records(records: Iterable[Any], columns: Sequence[str], output_format: str) -> None:
    """Prints structs or mappings: every field as JSON, or `columns` as a table or CSV."""
    if output_format == "json":
        for record in records:
            sys.stdout.buffer.write(msgspec.json.encode(record) + b"\n")
        return
    if output_format == "csv":
        write_csv(map(_as_row, records), columns, sys.stdout)
    else:
        print_table(map(_as_row, records), columns)


async def stream_records(
    records: AsyncIterable[Any], columns: Sequence[str], output_format: str
) -> int:
    """Prints any number of records in bounded memory, and counts them. Tables come in blocks."""
    block: list[Any] = []
    count = 0

    def flush() -> None:
        if output_format == "csv":
            write_csv(map(_as_row, block), columns, sys.stdout, header=count == len(block))
        else:
            print_records(block, columns, output_format)
        block.clear()

    async for record in records:
        block.append(record)
        count += 1
        if len(block) == _ROWS_PER_BLOCK:
            flush()
    if block or not count:
        flush()
    return count


def print_table(rows: Iterable[Row], columns: Sequence[str], footer: Row | None = None) -> None:
    """Prints a table, with numbers set to the right. No cell is ever cut or wrapped."""
    head = [column.replace("_", " ").capitalize() for column in columns]
    body = [[_cell(row.get(column), "-") for column in columns] for row in rows]
    foot = [[_cell(footer.get(column), "") for column in columns]] if footer else []
    pads: list[Callable[[str], str]] = []
    for title, *cells in zip(head, *body, *foot, strict=True):
        width = max(map(cell_len, (title, *cells)))
        numeric = all(cell in ("-", "") or NUMBER.fullmatch(cell) for cell in cells)
        pads.append(_padder(width, right=numeric and bool(cells)))

    def line(cells: Sequence[str]) -> str:
        return "  ".join(pad(cell) for pad, cell in zip(pads, cells, strict=True))

    rule = "-" * cell_len(line(head))
    click.secho(line(head).rstrip(), bold=True)
    click.echo("\n".join([rule, *(line(cells).rstrip() for cells in body)]))
    for cells in foot:
        click.echo(rule)
        click.secho(line(cells).rstrip(), bold=True)


def _as_row(record: Any) -> Row:
    return record if isinstance(record, Mapping) else msgspec.structs.asdict(record)


def _padder(width: int, *, right: bool) -> Callable[[str], str]:
    if right:
        return lambda cell: " " * (width - cell_len(cell)) + cell
    return lambda cell: cell + " " * (width - cell_len(cell))


def _cell(value: object, absent: str) -> str:
    if value is None:
        return absent
    return f"{value:,}" if type(value) is int else printable(str(value))
