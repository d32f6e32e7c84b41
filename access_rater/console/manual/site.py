"""Answers a request for one of the manual's pages or files, or for a search."""

from collections.abc import Mapping
from functools import cached_property
from importlib import resources
from itertools import pairwise
from pathlib import Path

import jinja2
import orjson

from access_rater.console.manual.contents import contents_of
from access_rater.console.manual.rendering import path_of, render, way_up
from access_rater.console.wire import Answer
from access_rater.support.manual.pages import Manual
from access_rater.support.manual.search import Index

_TYPES = {".json": "application/json", ".png": "image/png", ".svg": "image/svg+xml"}


class Site:
    """Renders each page once. It is for one thread."""

    def __init__(self, files: Mapping[str, Path]) -> None:
        self._manual = Manual(files)
        self._names = {path_of(name): name for name in self._manual.names}
        self._contents = contents_of(self._manual)
        self._rendered: dict[str, bytes] = {}
        layout = (resources.files(__package__) / "page.html").read_text(encoding="utf-8")
        self._layout = jinja2.Environment(
            autoescape=True, trim_blocks=True, lstrip_blocks=True, undefined=jinja2.StrictUndefined
        ).from_string(layout)

    def get(self, path: str) -> Answer:
        """Returns what is at this path below /manual/."""
        if path in self._names:
            if path not in self._rendered:
                self._rendered[path] = self._page(path)
            return Answer(self._rendered[path], "text/html")
        file = self._manual.files.get(path)
        if file and file.suffix != ".md":
            return Answer(file.read_bytes(), _TYPES.get(file.suffix, "text/plain"))
        near = [self._manual.page(name) for name in self._manual.names_near(path)]
        return Answer(self._framed(path, page=None, near=near), "text/html", status=404)

    def search(self, words: str) -> Answer:
        return Answer(orjson.dumps(self._index.search(words)))

    @cached_property
    def _index(self) -> Index:
        return Index(self._manual)

    def _page(self, path: str) -> bytes:
        page = self._manual.page(self._names[path])
        order = [link for links in self._contents.values() for link in links]
        following = {earlier.name: later for earlier, later in pairwise(order)}
        preceding = {later.name: earlier for earlier, later in pairwise(order)}
        return self._framed(
            path,
            page=page,
            body=render(page, self._manual.files),
            previous=preceding.get(page.name),
            next=following.get(page.name),
        )

    def _framed(self, path: str, **parts: object) -> bytes:
        return self._layout.render(
            here=path, top=way_up(path), contents=self._contents, path_of=path_of, **parts
        ).encode()
