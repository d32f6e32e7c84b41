"""Reads a sheet of subscribers through its source's mapping."""

from dataclasses import replace
from pathlib import Path

from access_rater.sources.layouts import read_opened
from access_rater.sources.mapped.csv_columns import Columns, find_header
from access_rater.sources.opening import Refused
from access_rater.sources.reading import opened
from access_rater.sources.settings import Source
from access_rater.sources.text.cells import split
from access_rater.support.progress import progress
from rating.config import Config
from rating.end_user.accepting import event_problem, tariff_named
from rating.end_user.spellings import line_name
from rating.errors import ConfigError
from rating.events import LineEvent, canonical
from rating.inputs import SKIP_REASONS, Problem, Received
from rating.subscribers.sheet import Remark, Row, Sheet
from topics.formats.end_user_events import read_line
from topics.formats.fields import Malformed, field_name, find_text, parse_object
from topics.formats.misspellings import misspelt_field

_MAX_SOURCE_NAME = 200  # It becomes part of each event's id.
_STAND_INS = {"id": "row", "at": "2000-01-01T00:00:00Z"}
_NEEDED = ("account", "line", "kind")


def is_sheet_source(source: Source) -> bool:
    return source.format == "csv" and source.defaults.get("type") == "line"


def read_sheet(path: Path, source: Source, config: Config) -> tuple[Sheet, list[str]]:
    """Returns the sheet, and the titles of the columns that nothing reads."""
    _check_source(source)
    source = untimed(source)
    with progress("Reading", None, "bytes") as bar, opened(path, bar.advance, source) as file:
        if file.is_blank():
            raise Refused("is empty: it has not even a header")
        records = read_opened(file, source)
        delimiter, _, columns = find_header(file, source)
        sheet = Sheet(source.name, _terms(columns, source), columns=columns.choices)
        for record in records:
            if record.verdict is None:
                _add(record, sheet, config)
            elif record.verdict.reason not in SKIP_REASONS:
                whose = _whose(record.body, delimiter, columns)
                sheet.bad_rows.append(_bad_row(record, whose, record.verdict.message))
        return sheet, list(file.ignored)


def _check_source(source: Source) -> None:
    if not is_sheet_source(source):
        raise ConfigError(
            f"source {source.name} does not read a sheet of subscribers. "
            'It needs format = "csv" and defaults = { type = "line" }.'
        )
    if len(source.name) > _MAX_SOURCE_NAME:
        raise ConfigError(f"the source's name is over {_MAX_SOURCE_NAME} characters: shorten it")
    if source.misspelt:
        raise ConfigError(source.misspelt)


def untimed(source: Source) -> Source:
    """Returns the source with stand-ins for any ids and times, since a sync gives its own."""
    defaults = {name: value for name, value in source.defaults.items() if name != "action"}
    columns = {name: at for name, at in source.columns.items() if name not in _STAND_INS}
    return replace(source, defaults=defaults | _STAND_INS, columns=columns)


def _terms(columns: Columns, source: Source) -> frozenset[str]:
    ruled = (name for rule in source.rules for name in rule.fields)
    terms = frozenset(map(field_name, (*columns.places, *source.defaults, *ruled)))
    if missing := [name for name in _NEEDED if name not in terms]:
        raise Refused(
            f"has no column for {', '.join(missing)}: name it in sources.{source.name}.columns"
        )
    return terms


def _add(record: Received, sheet: Sheet, config: Config) -> None:
    given = parse_object(record.body)
    if isinstance(terms := _read(given, config), str):
        whose = {name: find_text(given, name) or "" for name in _NEEDED}
        sheet.bad_rows.append(_bad_row(record, whose, terms))
    else:
        sheet.rows.append(Row(record.origin.line or 0, terms))


def _read(given: dict[str, object], config: Config) -> LineEvent | str:
    """Returns a row's terms, or why a worker would not take them."""
    if given["type"] != "line":
        return f"its type is {given['type']!r}. If that column has the kind of line, map it to kind"
    try:
        terms = read_line({"action": "connect"} | given | _STAND_INS)
    except Malformed as error:
        return str(error)
    action = terms.action if terms.action in ("suspend", "disconnect") else "connect"
    if action != "disconnect":
        if terms.kind is None:
            return "kind is missing"
        terms.action = "connect"
    tariff = misspelt_field("line", given) or tariff_named(terms.tariff, config)
    problem = tariff if isinstance(tariff, Problem) else event_problem(terms, tariff, config)
    terms.action = action
    return problem.message if problem else terms


def _whose(row: bytes, delimiter: str, columns: Columns) -> dict[str, str]:
    """Returns the cells of a row that was not read, or none if they may have shifted."""
    try:
        cells = split(row, delimiter)
    except Malformed:
        return {}
    return columns.pick(cells) if len(cells) == len(columns.names) else {}


def _bad_row(record: Received, whose: dict[str, str], message: str) -> Remark:
    account, line = (canonical(whose.get(name, ""))[:80] for name in ("account", "line"))
    return Remark(record.origin.line, account or None, line_name(line) or None, message)
