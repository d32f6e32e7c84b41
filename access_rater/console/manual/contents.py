"""Makes the sidebar's list of pages from the manual's contents page."""

from collections.abc import Iterator
from typing import NamedTuple

from markdown_it.tree import SyntaxTreeNode

from access_rater.support.manual.pages import CONTENTS, Manual, linked_page
from access_rater.support.manual.parsing import parse


class Link(NamedTuple):
    name: str  # of the page
    words: str


def contents_of(manual: Manual) -> dict[str, list[Link]]:
    """Returns the pages under each heading of the contents, each where it is first linked.

    The contents page itself, and the pages of its opening, come under an empty heading.
    """
    groups = {"": [Link(CONTENTS, "Contents")]}
    heading, unlisted = "", set(manual.names) - {CONTENTS}
    for node in SyntaxTreeNode(parse(manual.page(CONTENTS).markdown)).walk(include_self=False):
        if node.type == "heading" and node.tag == "h2":
            heading = "".join(_words(node))
        elif node.type == "link":
            name = (linked_page(CONTENTS, str(node.attrs["href"])) or "").partition("#")[0]
            if name in unlisted:
                unlisted.remove(name)
                words = "".join(_words(node))
                groups.setdefault(heading, []).append(Link(name, words[:1].upper() + words[1:]))
    return groups


def _words(node: SyntaxTreeNode) -> Iterator[str]:
    for each in node.walk():
        if each.type in ("text", "code_inline", "softbreak"):
            yield each.content or " "
