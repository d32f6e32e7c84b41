"""Says what a file that cannot be read seems to be, and what to do about it."""

import re
from functools import partial

from access_rater.sources.opening import Opened
from access_rater.sources.text.cells import head_rows
from rating.config.headers import find_delimited_header, widest_top_row
from rating.config.tables import column_name

BROADWORKS = re.compile(rb'(sep=.)?\s*"?version=\S+ encoding=\S+')
_EXPORT = 'export the calls as CSV, and read them with a source that has format = "csv"'
_UNREAD = {
    rb"BZh": "compressed with bzip2: unpack it first",
    rb"\xfd7zXZ": "compressed with xz: unpack it first",
    rb"\x28\xb5\x2f\xfd": "compressed with zstd: unpack it first",
    rb"\x1f\x8b": "compressed twice: unpack it first",
    rb".{257}ustar[\0 ]": "a tar archive: unpack it first",
    rb"%PDF": "a PDF document",
    rb"SQLite format 3\0": f"an SQLite database: {_EXPORT}",
    rb"PAR1|Obj\x01": f"a Parquet or Avro file: {_EXPORT}",
}
_CSV_SOURCE = 'name a --source that has format = "csv" and'
# Tables that are known by some of their columns, and the mapping that reads each.
_TABLES = {
    ("calldate", "billsec", "dst"): "Asterisk's CDR table, exported from a database: "
    f'{_CSV_SOURCE} columns = {{ start_at = "calldate", duration_s = "duration", '
    'calling_number = "src", called_number = "dst" }. If it has channel and dstchannel, map '
    "terminating_channel and originating_channel to them",
    ("date_time_origination", "pkid"): f"Cisco CUCM records: {_CSV_SOURCE} columns = "
    '{ id = "pkid", iam_at = "dateTimeOrigination", answer_at = "dateTimeConnect", '
    'release_received_at = "dateTimeDisconnect", calling_number = "callingPartyNumber", '
    'called_number = "finalCalledPartyNumber" }, with signaling = "ss7" in its defaults',
}


def unread_kind(file: Opened) -> str | None:
    """Says what a file is, where its first bytes show that no reader should try it."""
    return next((what for start, what in _UNREAD.items() if re.match(start, file.head, re.S)), None)


def foreign_layout(file: Opened) -> str | None:
    """Describes a layout that is known but has no reader, and says how to read it."""
    if file.head.lstrip().startswith(b"<?xml"):
        return f"XML that no source reads: {_EXPORT}"
    if found := find_delimited_header(partial(head_rows, file), _known_table):
        _, header = found
        return header.match
    return None


def _known_table(titles: list[str]) -> str | None:
    names = set(map(column_name, titles))
    return next((table for needed, table in _TABLES.items() if names >= set(needed)), None)


def some_table(file: Opened) -> str | None:
    """Describes a file that has columns, none of which are known."""
    _, cells = widest_top_row(partial(head_rows, file)) or (0, [])
    if len(cells) < 3 or b"\0" in file.head:
        return None
    return f"a table of {len(cells)} columns: {_CSV_SOURCE} columns to say where each field is"
