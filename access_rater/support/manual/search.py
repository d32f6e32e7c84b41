"""Finds the sections that have all the words of a search, and ranks them."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass

from access_rater.support.manual.pages import CONTENTS, Manual, Page, Section
from access_rater.support.manual.parsing import CELL_BREAK
from access_rater.support.manual.query import Query, Term, read_query

_MAX_RESULTS = 12
_EXCERPT_CHARACTERS = 180
_LEAD_CHARACTERS = 50  # of an excerpt, before its first match
_USUAL_CHARACTERS = 1000  # in a section

# What a match is worth, by where it is. Any number of mentions in the text are worth under 1.
_IN_HEADING = 1.0
_IN_PAGE_TITLE = 0.3
_IS_HEADING = 1.0
_IS_DEFINED = 0.7
_AS_A_PHRASE = 0.6
_HALF_TYPED = 0.3  # the part of its worth that a word has if it only begins with the term

# The words that a row of a table or an entry of the glossary begins with, and is about.
_SUBJECT = re.compile(rf"(.{{1,60}}?)(?:{CELL_BREAK}|: )")


@dataclass(frozen=True, slots=True)
class Result:
    address: str  # PAGE or PAGE#heading
    page: str  # its title
    heading: str
    excerpt: list[str]  # Plain text and matches by turns, with plain text first.


class _Entry:
    """A section, with its text in lower case."""

    def __init__(self, page: Page, section: Section) -> None:
        self.page, self.section = page, section
        self.title, self.heading = page.title.lower(), section.title.lower()
        self.text = "\n".join(section.passages).lower()
        self.subjects = [name for passage in section.passages for name in _subjects(passage)]

    def has(self, term: Term) -> bool:
        texts = (self.heading, self.title, self.text)
        return any(term.stem in text and term.start.search(text) for text in texts)


class Index:
    def __init__(self, manual: Manual) -> None:
        pages = [manual.page(name) for name in manual.names if name != CONTENTS]
        self._entries = [_Entry(page, each) for page in pages for each in page.sections.values()]

    def search(self, words: str) -> list[Result]:
        """Returns the best sections, the best first. The rarer a word, the more it counts."""
        query = read_query(words)
        if not query.terms:
            return []
        having = {term: {e for e in self._entries if e.has(term)} for term in query.terms}
        found = [entry for entry in self._entries if all(entry in s for s in having.values())]
        if not found:
            return []
        rarity = {term: math.log(1 + len(self._entries) / len(having[term])) for term in having}

        def score(entry: _Entry) -> float:
            of_terms = sum(rarity[term] * _term_score(entry, term) for term in query.terms)
            return of_terms / sum(rarity.values()) + _phrase_score(entry, query)

        best = sorted(found, key=score, reverse=True)[:_MAX_RESULTS]
        return [_result(entry.page, entry.section, query) for entry in best]


def _subjects(passage: str) -> Iterator[str]:
    """Yields the names that the passage defines, in lower case, less any option's value."""
    found = _SUBJECT.match(passage.lower())
    names = found[1].split(", ") if found else []
    if len(names) <= 2:  # A longer list defines none of them in particular.
        for name in names:
            yield (name.partition(" ")[0] if name.startswith("--") else name).strip("-[]")


def _term_score(entry: _Entry, term: Term) -> float:
    def score(pattern: re.Pattern[str]) -> float:
        mentions = len(pattern.findall(entry.text))
        worth = mentions / (mentions + 1 + len(entry.text) / _USUAL_CHARACTERS)
        if pattern.search(entry.heading):
            worth += _IN_HEADING
        elif pattern.search(entry.title):
            worth += _IN_PAGE_TITLE
        return worth

    return max(score(term.whole), _HALF_TYPED * score(term.start))


def _phrase_score(entry: _Entry, query: Query) -> float:
    worth = 0.0
    if query.phrase.fullmatch(entry.heading.removeprefix("the ")):
        worth += _IS_HEADING
    if any(map(query.phrase.fullmatch, entry.subjects)):
        worth += _IS_DEFINED
    if len(query.terms) > 1 and query.phrase.search(f"{entry.heading}\n{entry.text}"):
        worth += _AS_A_PHRASE
    return worth


def _result(page: Page, section: Section, query: Query) -> Result:
    address = page.name if section.level == 1 else f"{page.name}#{section.anchor}"
    matches = re.compile("|".join(term.start.pattern for term in query.terms), re.IGNORECASE)
    passage = _best_passage(section, query)
    first = query.phrase.search(passage.lower()) or matches.search(passage)
    excerpt = _shortened(passage, first.start() if first else 0)
    return Result(address, page.title, section.title, list(_pieces(excerpt, matches)))


def _best_passage(section: Section, query: Query) -> str:
    """Returns the section's opening if its heading says it all, or else the closest passage."""

    def closeness(passage: str) -> tuple[bool, bool, int]:
        text = passage.lower()
        defines_it = any(map(query.phrase.fullmatch, _subjects(passage)))
        terms = sum(1 for term in query.terms if term.start.search(text))
        return defines_it, bool(query.phrase.search(text)), terms

    if section.passages and query.phrase.search(section.title.lower()):
        return section.passages[0]
    return max(section.passages, key=closeness, default="")


def _shortened(passage: str, place: int) -> str:
    """Cuts the passage between words, to the part around a place in it."""
    if len(passage) > _EXCERPT_CHARACTERS and place > 2 * _LEAD_CHARACTERS:
        start = passage.rfind(" ", 0, place - _LEAD_CHARACTERS) + 1
        passage = f"…{passage[start:]}" if start else passage
    if len(passage) > _EXCERPT_CHARACTERS:
        passage = passage[:_EXCERPT_CHARACTERS].rsplit(" ", 1)[0] + "…"
    return passage


def _pieces(text: str, matches: re.Pattern[str]) -> Iterator[str]:
    place = 0
    for found in matches.finditer(text):
        yield text[place : found.start()]
        yield found[0]
        place = found.end()
    yield text[place:]
