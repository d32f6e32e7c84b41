"""Turns the words of a search into patterns, which match lower-case text."""

import re
from dataclasses import dataclass

_MAX_CHARACTERS = 200
_MAX_TERMS = 8
_TERM = re.compile(r"[^\W_]+(?:[-_./'][^\W_]+)*")  # a word, or a name such as `--dry-run`
_WORD = re.compile(r"[^\W_]+")
_ENDING = re.compile(r"(?<=\w{3})(?:ing|ies|ed|es|e|y)$|(?<=\w{2}[^su\W])s$")
_ANY_ENDING = r"(?:e|es|s|ed|ing|y|ies)"
_START, _END, _BETWEEN = r"(?<![^\W_])", r"(?![^\W_])", r"[\W_]{1,3}"
_FILLERS = frozenset("a an and are can do does for how i in is it my of the to what why".split())


@dataclass(frozen=True, slots=True)
class Term:
    stem: str  # is in all text that matches, and is quicker to look for
    whole: re.Pattern[str]  # the word with any ending: "close" finds "closing"
    start: re.Pattern[str]  # any word that begins so, since it may be half typed


@dataclass(frozen=True, slots=True)
class Query:
    terms: tuple[Term, ...]
    phrase: re.Pattern[str]  # all the words, in a row


def read_query(text: str) -> Query:
    typed = _TERM.findall(text[:_MAX_CHARACTERS].lower())
    telling = [term for term in typed if term not in _FILLERS] or typed
    terms = tuple(map(_term, list(dict.fromkeys(telling))[:_MAX_TERMS]))
    return Query(terms, _term(" ".join(typed)).whole)


def _term(text: str) -> Term:
    words = _WORD.findall(text) or [""]
    whole = _BETWEEN.join(map(_with_any_ending, words)) + _END
    begun = _BETWEEN.join(words) + r"[^\W_]*"
    return Term(
        stem=max(map(_stem, words), key=len),
        whole=re.compile(_START + whole),
        start=re.compile(f"{_START}(?:{whole}|{begun})"),
    )


def _with_any_ending(word: str) -> str:
    """Returns a pattern in which "billed" finds "bill", but "note" does not find "not"."""
    needs_one = word != _stem(word) and word.endswith(("e", "y"))
    return _stem(word) + _ANY_ENDING + ("" if needs_one else "?")


def _stem(word: str) -> str:
    return _ENDING.sub("", word)
