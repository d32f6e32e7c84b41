"""The manual's pages and their sections. A page's name is its path less `.md`."""

import difflib
import posixpath
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

from access_rater.support.manual.parsing import parse, passages_of, plain_text

CONTENTS = "README"


@dataclass(frozen=True, slots=True)
class Section:
    anchor: str
    title: str
    level: int  # 1 for the page's title
    markdown: str  # with its subsections
    passages: tuple[str, ...]  # its own plain text, without theirs


@dataclass(frozen=True, slots=True)
class Page:
    name: str
    markdown: str
    sections: dict[str, Section]  # by anchor

    @property
    def title(self) -> str:
        return next((section.title for section in self.sections.values()), self.name)


class Manual:
    """Reads each page when it is first asked for."""

    def __init__(self, files: Mapping[str, Path]) -> None:
        self.files = files
        self.names = [path.removesuffix(".md") for path in files if path.endswith(".md")]
        self._pages: dict[str, Page] = {}

    def page(self, name: str) -> Page:
        if name not in self._pages:
            markdown = self.files[f"{name}.md"].read_text(encoding="utf-8")
            sections = {section.anchor: section for section in _sections_of(markdown)}
            self._pages[name] = Page(name, markdown, sections)
        return self._pages[name]

    def names_near(self, wanted: str) -> list[str]:
        """Returns the pages that a mistyped or partial name may mean, the likeliest first."""
        by_last_part = {posixpath.basename(name): name for name in self.names}
        wanted = posixpath.basename(wanted.strip("/")).lower().removesuffix(".md")
        near = [part for part in by_last_part if wanted and wanted in part]
        near += difflib.get_close_matches(wanted, by_last_part, cutoff=0.7)
        return [by_last_part[part] for part in dict.fromkeys(near)][:3]


def linked_page(source: str, href: str) -> str | None:
    """Returns the `PAGE` or `PAGE#heading` to which a link on the page `source` leads.

    It is None if the link is to another site, or to a file that is not a page.
    """
    path, mark, anchor = href.partition("#")
    if not path:
        return source + mark + anchor
    if ":" in path or not path.endswith(".md"):
        return None
    target = posixpath.normpath(posixpath.join(posixpath.dirname(source), path))
    return target.removesuffix(".md") + mark + anchor


def _sections_of(markdown: str) -> Iterator[Section]:
    tokens, lines = parse(markdown), markdown.split("\n")
    headings = [
        (place, int(token.tag[1]), token.map[0])
        for place, token in enumerate(tokens)
        if token.type == "heading_open" and token.map
    ]
    for number, (place, level, first_line) in enumerate(headings):
        later = [*headings[number + 1 :], (len(tokens), 0, len(lines))]
        next_place = later[0][0]
        end_line = next(line for _, its_level, line in later if its_level <= level)
        yield Section(
            anchor=str(tokens[place].attrs["id"]),
            title=plain_text(tokens[place + 1]),
            level=level,
            markdown="\n".join(lines[first_line:end_line]).rstrip() + "\n",
            passages=tuple(passages_of(tokens[place:next_place])),
        )
