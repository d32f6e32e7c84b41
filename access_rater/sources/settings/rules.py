"""A source's rules: which records each one matches, and what it does with them."""

import fnmatch
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, Protocol

from access_rater.sources.settings.fields import FieldReader, one_or_more
from access_rater.sources.settings.signaling import Signaling, point_code_patterns, read_circuits
from access_rater.sources.text.json_paths import path_name
from rating.config.sections import Section, flag, list_of, one_of
from rating.config.tables import column_name

Cell = Callable[[str], Any]  # a record's cell by its name, or None

_NUMBERS = ("calling_number", "called_number")


class Pattern(Protocol):
    def match(self, text: str, /) -> object: ...


@dataclass(frozen=True, slots=True)
class RecordLayout:
    """What a format's records offer to a source's rules and queries."""

    cells: Sequence[str] = ()  # the names that a rule can match; none if the file names its own
    is_delimited: bool = False  # a rule can also name a cell by its position, from 1
    shows_lnp_dips: bool = False  # a record says whether the office itself looked a number up


@dataclass(frozen=True, slots=True)
class Rule:
    name: str
    patterns: Mapping[str, Pattern]
    fields: Mapping[str, Any]
    is_access: bool
    holds: bool = False
    queries: frozenset[str] | None = None  # in place of the source's

    def matches(self, cell: Cell) -> bool:
        return all(pattern.match(as_text(cell(name))) for name, pattern in self.patterns.items())


def as_text(value: Any) -> str:
    return "" if value is None else str(value)


def read_rule(
    section: Section, layout: RecordLayout, fields: FieldReader, signaling: Signaling | None = None
) -> Rule:
    given = fields.read(section, "match", "access", "hold", "queries")
    match = section.table("match")
    if layout.cells:
        positions = filter(str.isdecimal, match.values if layout.is_delimited else ())
        match.allow(*layout.cells, *_NUMBERS, *positions)
    is_access, holds = section.get("access", flag, True), section.get("hold", flag, False)
    queries = section.maybe("queries", partial(query_kinds, layout))
    if holds and not is_access:
        raise section.error("hold", "cannot go with access = false: a record is held or skipped")
    if is_access and not (given or holds or queries is not None):
        raise section.error("", "sets no field: give one, or access = false, or hold = true")
    name_of = column_name if layout.is_delimited else path_name
    patterns: dict[str, Pattern] = {name_of(key): pattern for key, pattern in _patterns(match)}
    if signaling:
        patterns |= _signaling_patterns(match, signaling)
    return Rule(section.path, patterns, given, is_access, holds, queries)


def query_kinds(layout: RecordLayout, value: Any) -> frozenset[str]:
    listed = value if isinstance(value, list) else [value]
    kinds = frozenset(list_of(one_of(("toll-free", "lnp")))(listed))
    if "lnp" in kinds and not layout.shows_lnp_dips:
        raise ValueError('cannot have "lnp": only BAF and Metaswitch say which office made the dip')
    return kinds


def _patterns(match: Section) -> Iterator[tuple[str, re.Pattern[str]]]:
    """Yields each cell's name and pattern. TOML reads `call.status` as a table in a table."""
    for key, value in match.values.items():
        if isinstance(value, dict):
            yield from ((f"{key}.{path}", p) for path, p in _patterns(match.table(key)))
        else:
            yield key, match.need(key, _pattern)


def _signaling_patterns(match: Section, signaling: Signaling) -> dict[str, Pattern]:
    def point_codes(value: Any) -> Pattern:
        return _pattern(point_code_patterns(signaling, value))

    readers = {"circuit": read_circuits, "point_code": point_codes, "far_point_code": point_codes}
    return {key: match.need(key, read) for key, read in readers.items() if key in match.values}


def _pattern(value: Any) -> re.Pattern[str]:
    globs = one_or_more(value)
    if not all(type(glob) in (str, int, bool) for glob in globs):
        raise ValueError(f'must be text such as "TG-1*", or a list of such, not {value!r}')
    return re.compile("|".join(fnmatch.translate(str(glob)) for glob in globs), re.IGNORECASE)
