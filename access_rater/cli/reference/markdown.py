"""Writes the pieces of Markdown that the reference's pages share."""

import re
from collections.abc import Iterable, Sequence

# A span that is code already, or else a flag, a variable, a path or a table of the company file.
_LITERAL = re.compile(
    r"`[^`]*`|(?<![\w-])--[a-z][a-z-]*[a-z]|ACCESS_RATER_[A-Z_]+|(?<!\S)/[a-z]+\b|\[+[\w.]+\]+"
)


def code(text: str) -> str:
    return f"`{text}`"


def prose(text: str) -> str:
    """Returns a terminal's text as one line of Markdown, with what is typed set as code."""
    return _LITERAL.sub(lambda found: code(found[0].strip("`")), " ".join(text.split()))


def fenced(language: str, lines: Iterable[str]) -> str:
    return "\n".join((f"```{language}", *lines, "```"))


def table(head: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    def line(cells: Sequence[str]) -> str:
        return "| " + " | ".join(cell.replace("|", r"\|") for cell in cells) + " |"

    return "\n".join((line(head), "|---" * len(head) + "|", *map(line, rows)))
