"""Prints the manual's pages and search results on a terminal."""

import shutil
from typing import ClassVar

import click
from rich.console import Console, ConsoleOptions, RenderResult
from rich.markdown import Markdown, MarkdownElement, TableElement
from rich.table import Table
from rich.theme import Theme

from access_rater.support.manual.pages import linked_page
from access_rater.support.manual.parsing import inline_tokens, parse
from access_rater.support.manual.search import Result

_MAX_WIDTH = 110
_THEME = Theme({"markdown.code": "cyan"})  # rich's own has a black background


class _WholeTable(TableElement):
    """Folds a word that is too long for its column, where rich would cut it short."""

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        for table in super().__rich_console__(console, options):
            if isinstance(table, Table):
                for column in table.columns:
                    column.overflow = "fold"
            yield table


class _Page(Markdown):
    elements: ClassVar[dict[str, type[MarkdownElement]]] = {
        **Markdown.elements,
        "table_open": _WholeTable,
    }


def print_formatted(markdown: str, page: str) -> None:
    """Shows each link as what to give `manual`. Text that overfills the screen goes to a pager."""
    formatted = _Page("", code_theme="ansi_dark", hyperlinks=False)
    formatted.parsed = parse(markdown)
    for token in inline_tokens(formatted.parsed):
        if token.type == "link_open" and (target := linked_page(page, str(token.attrs["href"]))):
            token.attrSet("href", target)
    columns, lines = shutil.get_terminal_size()
    console = Console(width=min(columns, _MAX_WIDTH), theme=_THEME)
    with console.capture() as captured:
        console.print(formatted)
    text = captured.get()
    if text.count("\n") < lines:
        click.echo(text, nl=False)
    else:
        click.echo_via_pager(text)


def print_results(results: list[Result]) -> None:
    for result in results:
        titles = ": ".join(dict.fromkeys((result.page, result.heading)))
        excerpt = "".join(
            click.style(piece, bold=True) if place % 2 else piece
            for place, piece in enumerate(result.excerpt)
        )
        click.echo(f"{click.style(result.address, fg='cyan')}  ({titles})\n  {excerpt}\n")
    click.echo(f"To read one: access-rater manual {results[0].address}", err=True)
