"""Renders a page's Markdown as HTML that the console's Content-Security-Policy allows.

Every address is relative, as the console's are, so that a proxy may serve it under any path.
"""

from collections import deque
from collections.abc import Container, Sequence
from html import escape
from itertools import pairwise

from markdown_it.renderer import RendererHTML
from markdown_it.token import Token
from markdown_it.utils import EnvType, OptionsDict

from access_rater.support.manual.pages import CONTENTS, Page, linked_page
from access_rater.support.manual.parsing import MARKDOWN, inline_tokens, parse, plain_text

_MAX_UNBROKEN = 28  # characters of code. A longer span may wrap, so that it fits a phone.


def path_of(name: str) -> str:
    """Returns a page's path below /manual/."""
    return "" if name == CONTENTS else name


def way_up(path: str) -> str:
    """Returns the relative address of /manual/ from a path below it."""
    return "../" * path.count("/") or "./"


def render(page: Page, files: Container[str]) -> str:
    """A path in backticks such as `docs/examples/x.py` becomes a link, if it is among `files`."""
    tokens, top = parse(page.markdown), way_up(page.name)
    _mark_cells(tokens)
    for token in inline_tokens(tokens):
        if token.type == "link_open":
            if target := linked_page(page.name, str(token.attrs["href"])):
                name, mark, anchor = target.partition("#")
                token.attrSet("href", top + path_of(name) + mark + anchor)
        elif token.type == "code_inline":
            folder, _, path = token.content.partition("/")
            if folder == "docs" and path in files and not path.endswith(".md"):
                token.meta["href"] = top + path
    return _Renderer().render(tokens, MARKDOWN.options, {})


def _mark_cells(tokens: list[Token]) -> None:
    """Aligns cells by class, since the policy allows no style, and labels them for a phone."""
    labels: deque[str] = deque()
    for token, content in pairwise(tokens):
        if style := token.attrs.pop("style", None):
            token.attrSet("class", str(style).removeprefix("text-align:"))
        if token.type == "table_open":
            labels.clear()
        elif token.type == "th_open":
            labels.append(plain_text(content))
        elif token.type == "td_open":
            token.attrSet("data-label", labels[0])
            labels.rotate(-1)  # Every row has a cell for each column.


class _Renderer(RendererHTML):
    """Each method renders the tokens of its own name."""

    def heading_close(
        self, tokens: Sequence[Token], idx: int, options: OptionsDict, env: EnvType
    ) -> str:
        anchor = escape(str(tokens[idx - 2].attrs["id"]))
        link = f'<a class="anchor" href="#{anchor}" aria-hidden="true" tabindex="-1"></a>'
        return f"{link}</{tokens[idx].tag}>\n"

    def table_open(self, *_: object) -> str:
        return '<div class="scrolls"><table>\n'

    def table_close(self, *_: object) -> str:
        return "</table></div>\n"

    def code_inline(
        self, tokens: Sequence[Token], idx: int, options: OptionsDict, env: EnvType
    ) -> str:
        token = tokens[idx]
        kind = ' class="long"' if len(token.content) > _MAX_UNBROKEN else ""
        code = f"<code{kind}>{escape(token.content)}</code>"
        return f'<a href="{escape(token.meta["href"])}">{code}</a>' if token.meta else code
