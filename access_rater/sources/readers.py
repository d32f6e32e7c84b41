"""Lists each format's reader. A new format is a module with a `READER`, and a line here."""

import sqlite3

from access_rater.sources import isup
from access_rater.sources.mapped import csv_events, json_events
from access_rater.sources.pairing import Join, Pairing
from access_rater.sources.reader import Reader
from access_rater.sources.settings import Source
from access_rater.sources.switches import (
    asterisk,
    baf,
    broadworks,
    emi,
    freeswitch_csv,
    freeswitch_json,
    freeswitch_xml,
    kamailio,
    metaswitch,
    ribbon,
)

# A file's format is taken to be the first of these that recognises it.
_IN_ORDER: tuple[Reader, ...] = (
    isup.READER,
    freeswitch_json.READER,
    freeswitch_xml.READER,
    metaswitch.READER,
    json_events.READER,
    baf.READER,
    ribbon.READER,
    asterisk.READER,
    freeswitch_csv.READER,
    broadworks.READER,
    kamailio.READER,
    emi.READER,
    csv_events.READER,
)
READERS = {reader.name: reader for reader in _IN_ORDER}


def is_paired(source: Source | None) -> bool:
    """Returns whether the source's calls are made of several records."""
    return source is not None and _join_of(source) is not None


def pairing_of(
    source: Source | None, database: sqlite3.Connection | None = None, scope: str = ""
) -> Pairing | None:
    """Returns None for a source whose every record is a call by itself."""
    if source is None or (join := _join_of(source)) is None:
        return None
    return Pairing(source, join, database, scope)


def _join_of(source: Source) -> Join | None:
    return READERS[source.format].join if source.format else None
