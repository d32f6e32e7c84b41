"""Parses a page's Markdown as GitHub does, but with raw HTML left as text."""

import re
from collections.abc import Iterator
from itertools import pairwise

from markdown_it import MarkdownIt
from markdown_it.token import Token

MARKDOWN = MarkdownIt("commonmark", {"html": False}).enable(["table", "strikethrough"])
CELL_BREAK = " · "


def parse(markdown: str) -> list[Token]:
    """Returns the tokens, with an `id` on each heading. A repeated one ends in -1, -2 and so on."""
    tokens = MARKDOWN.parse(markdown)
    taken: set[str] = set()
    for token, words in pairwise(tokens):
        if token.type == "heading_open":
            anchor = first = anchor_of(plain_text(words))
            repeats = 0
            while anchor in taken:
                repeats += 1
                anchor = f"{first}-{repeats}"
            taken.add(anchor)
            token.attrSet("id", anchor)
    return tokens


def anchor_of(heading: str) -> str:
    return re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-")


def plain_text(inline: Token) -> str:
    pieces = (
        " " if each.type.endswith("break") else each.content for each in inline.children or ()
    )
    return "".join(pieces)


def passages_of(tokens: list[Token]) -> Iterator[str]:
    """Yields the plain text of each paragraph, list item, block of code and row of a table."""
    cells: list[str] = []
    for before, token in pairwise(tokens):
        if before.type == "paragraph_open" and not _is_signpost(token):
            yield plain_text(token)
        elif token.type in ("fence", "code_block"):
            yield " ".join(token.content.split())
        elif before.type == "td_open":
            cells.append(plain_text(token))
        elif token.type == "tr_close" and cells:
            yield CELL_BREAK.join(filter(None, cells))
            cells = []


def _is_signpost(inline: Token) -> bool:
    """Whether a paragraph is mostly links, and so speaks of what is elsewhere."""
    pairs = pairwise(inline.children or ())
    linked = sum(len(words.content) for opening, words in pairs if opening.type == "link_open")
    return linked > len(plain_text(inline)) / 2


def inline_tokens(tokens: list[Token]) -> Iterator[Token]:
    """Yields what the blocks hold: text, code, pictures, and the starts and ends of links."""
    for token in tokens:
        yield from token.children or ()
