"""Reads and checks the `[sources.<id>]` tables of the company file."""

import logging
import re
from datetime import UTC, datetime
from functools import partial
from typing import Any, get_args

from access_rater.sources.readers import READERS
from access_rater.sources.settings.fields import (
    OTHER_COLUMNS,
    USAGE_FIELDS,
    FieldReader,
    one_or_more,
)
from access_rater.sources.settings.line_fields import stray_fields
from access_rater.sources.settings.prefixes import read_prefixes
from access_rater.sources.settings.rules import query_kinds, read_rule
from access_rater.sources.settings.signaling import read_signaling
from access_rater.sources.settings.source import MAPPED_FORMATS, Column, Source
from access_rater.sources.settings.units import SECONDS_IN
from access_rater.sources.text.json_paths import path_name
from access_rater.sources.text.times import Clock
from rating.config import Config
from rating.config.company_file import timezone
from rating.config.dates import DateOrder
from rating.config.mistakes import noting, warn
from rating.config.sections import flag, list_of, one_of, text, whole
from rating.config.tables import column_name
from rating.errors import ConfigError
from rating.events import EVENT_TYPES

log = logging.getLogger(__name__)

_COMMON_KEYS = (
    "format timezone date_order assume_exit defaults rules watch prefixes queries sheet".split()
)


def check_sources(config: Config) -> None:
    for name in config.sources:
        with noting():
            for stray in _source(name, config).strays:
                warn(stray.message)


def source_named(config: Config, name: str | None) -> Source | None:
    if name is None:
        return None
    try:
        name = name if name in config.sources else one_of(config.sources)(name)
    except ValueError as error:
        raise ConfigError(f"--source: {error}") from None
    source = _source(name, config)
    for stray in source.strays:
        if not stray.is_misspelt:  # The others suspend their records.
            log.warning("%s", stray.message)
    return source


def _source(name: str, config: Config) -> Source:
    section, company = config.sources[name], config.company
    reader = READERS[section.need("format", one_of(READERS))]
    section.allow(*_COMMON_KEYS, *reader.settings, *(["wait_seconds"] if reader.join else []))
    is_mapped = reader.name in MAPPED_FORMATS
    signaling = read_signaling(section) if "point_code" in reader.settings else None
    defaults = section.table("defaults")
    kind = defaults.get("type", one_of(EVENT_TYPES if is_mapped else USAGE_FIELDS), "")
    fields = FieldReader(company, any_name=kind not in ("", *USAGE_FIELDS))
    columns = fields.named(section.table("columns"), *OTHER_COLUMNS)
    read_column = _path if reader.name == "json" else _column
    places = {
        key: columns.need(key, lambda value: list_of(read_column)(one_or_more(value)))
        for key in columns.values
    }
    by_position = bool(places) and all(type(c) is int for cs in places.values() for c in cs)
    has_header = section.get("header", flag, not by_position)
    if not has_header and not by_position:
        raise section.error("header", "a file with no header needs every column by position")
    values = fields.named(section.table("values"), *OTHER_COLUMNS)
    return Source(
        name=name,
        format=reader.name,
        clock=Clock(
            section.get("timezone", timezone, company.timezone),
            section.maybe("date_order", one_of(get_args(DateOrder))),
            section.maybe("time_format", _time_format),
        ),
        assume_exit=section.get("assume_exit", flag, False),
        defaults=fields.read(defaults),
        rules=tuple(read_rule(r, reader.layout, fields, signaling) for r in section.array("rules")),
        columns=places,
        values={key: fields.codes(key, values.table(key)) for key in values.values},
        has_header=has_header,
        watch=section.maybe("watch", text),
        signaling=signaling,
        wait_seconds=section.maybe("wait_seconds", whole(0, 86_400)),
        sheet=section.maybe("sheet", text),
        duration_unit=section.get("duration_unit", one_of(SECONDS_IN), "seconds"),
        varying_width=section.get("varying_width", flag, False),
        prefixes=read_prefixes(section.table("prefixes"), config.area_codes),
        queries=section.get("queries", partial(query_kinds, reader.layout), frozenset()),
        strays=tuple(stray_fields(section, kind)) if fields.any_name else (),
    )


def _column(value: Any) -> Column:
    return whole(1, 9999)(value) if type(value) is int else column_name(text(value))


def _path(value: Any) -> Column:
    return path_name(text(value))


def _time_format(value: Any) -> str:
    pattern, sample = text(value), datetime(2026, 11, 30, 15, tzinfo=UTC)
    try:
        fits = datetime.strptime(f"{sample:{pattern}}", pattern).replace(tzinfo=UTC) == sample
    except (ValueError, re.error):
        fits = False
    if not fits:
        raise ValueError(f'must hold a date and a time, as "%d.%m.%Y %H:%M:%S" does: {pattern!r}')
    return pattern
