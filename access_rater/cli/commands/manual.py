"""The `manual` command."""

import difflib
import sys

import click

from access_rater.cli.manual import print_formatted, print_results
from access_rater.support.manual.files import files_in, manual_folder
from access_rater.support.manual.pages import CONTENTS, Manual, Page, Section
from access_rater.support.manual.parsing import anchor_of
from access_rater.support.manual.search import Index
from rating.errors import ConfigError, OperatingError


@click.command()
@click.argument("arguments", nargs=-1, metavar="[PAGE[#HEADING]]")
@click.option("--search", metavar="WORDS", help="List the sections that have all of these words.")
def command(arguments: tuple[str, ...], search: str | None) -> None:
    """Read or search the manual.

    It prints the contents, a page, or one section of a page. Off a terminal it prints Markdown.
    The console has the same manual at /manual/.

    access-rater manual
    access-rater manual month-end#closing
    access-rater manual --search "late charge"
    """
    manual = Manual(files_in(manual_folder()))
    if search is not None:
        words = " ".join((search, *arguments))  # so that they need no quotation marks
        if not (results := Index(manual).search(words)):
            raise OperatingError(f"No section of the manual has all the words of {words!r}.")
        print_results(results)
        return
    if len(arguments) > 1:
        raise click.UsageError("Give one PAGE or PAGE#HEADING, or give --search before words.")
    name, _, heading = "".join(arguments).partition("#")
    page = _page(manual, name)
    markdown = _section(page, heading).markdown if heading else page.markdown
    if sys.stdout.isatty():
        print_formatted(markdown, page.name)
    else:
        click.echo(markdown, nl=False)


def _page(manual: Manual, given: str) -> Page:
    """Also takes a page as a link spells it, such as `../Operating.md`."""
    wanted = given.lower().lstrip("./").removeprefix("docs/").removesuffix(".md")
    by_spelling = {name.lower(): name for name in manual.names} | {"": CONTENTS}
    if wanted in by_spelling:
        return manual.page(by_spelling[wanted])
    raise ConfigError(
        f"The manual has no page {given!r}.{_suggestion(manual.names_near(wanted))} "
        "`access-rater manual` lists the pages, and --search finds words in them."
    )


def _section(page: Page, heading: str) -> Section:
    if section := page.sections.get(anchor := anchor_of(heading)):
        return section
    near = [f"{page.name}#{each}" for each in difflib.get_close_matches(anchor, page.sections)]
    advice = _suggestion(near) or f" It has {', '.join(page.sections)}."
    raise ConfigError(f"The page {page.name} has no heading {heading!r}.{advice}")


def _suggestion(names: list[str]) -> str:
    return f" Did you mean {' or '.join(names)}?" if names else ""
