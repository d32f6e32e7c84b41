"""Asterisk's Master.csv, in the order of cdr_csv or of cdr_custom's shipped template."""

import re
from collections.abc import Iterator
from datetime import datetime
from functools import partial
from statistics import mode

from access_rater.sources.converting import convert
from access_rater.sources.drafts import Draft, Fields, Skip, cell_in, derived_id
from access_rater.sources.opening import Opened
from access_rater.sources.reader import Reader
from access_rater.sources.settings import Source
from access_rater.sources.settings.rules import RecordLayout, Rule
from access_rater.sources.switches.calls import (
    Stamps,
    is_added_header,
    stamped_call,
    under_added_header,
)
from access_rater.sources.text.cells import (
    delimiter_for,
    digits,
    head_rows,
    seconds,
    split,
    unspoiled,
)
from access_rater.sources.text.times import Clock
from rating.inputs import Received
from rating.numbers import read_number
from topics.formats.fields import Malformed

_CALL = "channel dstchannel lastapp lastdata start answer end duration billsec disposition amaflags"
_CDR_CSV = f"accountcode src dst context clid {_CALL}".split()
_CDR_CUSTOM = f"clid src dst context {_CALL} accountcode".split()
_RULE_CELLS = [
    *_CDR_CSV,
    "dcontext",
    "uniqueid",
    "userfield",
    "peeraccount",
    "linkedid",
    "sequence",
]
_WIDTHS = range(16, 22)
_WIDTH_WITH_SEQUENCE = 19
# The column that has the carrier's channel, and the one that has the other party's.
_SIDES = {"terminating": ("channel", "dstchannel"), "originating": ("dstchannel", "channel")}
_DISPOSITIONS = {"ANSWERED", "NO ANSWER", "BUSY", "FAILED", "CONGESTION", "CANCEL", "UNKNOWN"}
_COUNTER = re.compile(r"-[0-9a-f]{8}(;[12])?$")
_UNIQUE_ID = re.compile(r"(.{1,150}-)?[0-9]{9,10}[.,][0-9]{1,12}|1[.,][0-9]*E\+09")


def recognises(file: Opened) -> bool:
    return delimiter_for(file, _named) is not None


def read(file: Opened, source: Source) -> Iterator[Received]:
    delimiter = delimiter_for(file, _named) or ","
    rows = [cells for _, cells in head_rows(file, delimiter)]
    named = filter(None, map(_named, rows))
    clock = source.clock.for_file([row[name] for row in named for name in Stamps._fields[:3]])
    usual_width = mode(map(len, rows))

    def parse(line: bytes) -> Draft | None:
        cells = split(line, delimiter)
        if file.open_line and len(cells) < usual_width:  # It would get another id than when whole.
            raise Malformed("the last record is cut short")
        if row := _named(cells):
            return _draft(row | _optional(row, cells), cells, clock, source)
        if not any(cells) or is_added_header(cells):
            return None
        raise Malformed(f"the row's {len(cells)} cells are not in the order of Master.csv")

    return convert(under_added_header(file, delimiter), parse, source)


def _named(cells: list[str]) -> dict[str, str] | None:
    """Returns the cells by name, or None if the row is in neither order.

    The place of the disposition shows the order. The optional columns are known by their form.
    """
    if len(cells) < _WIDTHS.start or any(cells[_WIDTHS[-1] :]):
        return None
    for names in (_CDR_CSV, _CDR_CUSTOM):
        row = dict(zip(names, cells, strict=False))
        # cdr_csv's order less one cell would pass for the other, but for the caller's name.
        in_place = "/" in (row["channel"] or "/") and "<" not in row["context"]
        if in_place and row["disposition"].upper() in _DISPOSITIONS:
            first, *_ = extra = [*cells[len(names) :], ""]
            row["uniqueid"] = first.replace(",", ".") if _UNIQUE_ID.fullmatch(first) else ""
            row["other"] = "" if row["uniqueid"] else first  # userfield, or an id of another form
            last = next(filter(None, reversed(extra)), "")
            row["sequence"] = last if len(cells) >= _WIDTH_WITH_SEQUENCE and last.isdigit() else ""
            return row
    return None


def _optional(row: dict[str, str], cells: list[str]) -> dict[str, str]:
    """Returns the columns that a switch may add after `uniqueid`, and `context` as `dcontext`."""
    extra, peer, linked = cells[len(_CDR_CSV) :], "", ""
    if row["sequence"]:
        while extra.pop() != row["sequence"]:
            continue
        if list(row)[: len(_CDR_CSV)] == _CDR_CSV and len(extra) >= 2:
            *extra, peer, linked = extra
    userfield = next(filter(None, reversed(extra[bool(row["uniqueid"]) :])), "")
    return {
        "userfield": userfield,
        "peeraccount": peer,
        "linkedid": linked,
        "dcontext": row["context"],
    }


def _draft(row: dict[str, str], cells: list[str], clock: Clock, source: Source) -> Draft:
    others = {"calling_number": row["src"], "called_number": row["dst"], "id": _id_of(row, clock)}
    fields, former = stamped_call(Stamps(*(row[name] for name in Stamps._fields)), clock, others)
    return Draft(
        fields,
        cell_in(row, cells),
        partial(_carrier_channel, row, source),
        former,
        call=row["linkedid"] or row["uniqueid"] or _dated(row["channel"], fields["iam_at"]),
        # Once a call through a Local channel is answered, a new row joins its two real ends.
        continues=_is_local(row["lastdata"]) and not _is_local(row["dstchannel"]),
    )


def _carrier_channel(
    row: dict[str, str], source: Source, call: Fields, rule: Rule | None
) -> Fields:
    """The carrier has the calling channel of a terminating call, and the called one otherwise.

    A call that the switch begins itself has it the other way round, which its rule shows.
    """
    own, other = _SIDES.get(call.get("direction", ""), _SIDES["terminating"])
    if rule and other in rule.patterns and own not in rule.patterns:
        own = other if _is_a_carriers(row[other], source) else own
    channel = row[own] or row[other]
    if _is_local(row[own]) and not _is_a_carriers(channel, source):
        raise Skip(
            "not_a_call",
            f"{channel[:80]} is inside the switch: the carrier's channel has a row of its own",
        )
    system, _, _ = row["uniqueid"].rpartition("-")
    return {"carrier_channel": channel and f"{system}/{channel}".lstrip("/")}


def _is_a_carriers(channel: str, source: Source) -> bool:
    """Whether some rule takes a channel of this name for a carrier's."""
    for rule in source.rules:
        direction = rule.fields.get("direction", source.defaults.get("direction"))
        pattern = rule.patterns.get(_SIDES[direction][0]) if direction else None
        if rule.is_access and pattern and pattern.match(channel):
            return True
    return False


def _dated(channel: str, start: datetime) -> str:
    """Returns a channel's name with its day or time, which makes it name one call.

    A name with a counter comes back after a restart, and a circuit's with its next call.
    """
    return f"{channel}@{start:%F}" if _COUNTER.search(channel) else f"{channel}@{start:%FT%T}"


def _is_local(channel: str) -> bool:
    return channel.lower().startswith("local/")


def _id_of(row: dict[str, str], clock: Clock) -> str:
    """Returns an id made of `uniqueid` and the leg's details, since a transfer repeats the first.

    With a `uniqueid`, seconds are left out: a copy that has lost them is not billed again.
    """
    start, unique_id = clock.read("start", row["start"]).at, unspoiled("uniqueid", row["uniqueid"])
    leg = derived_id(
        start.isoformat(timespec="minutes" if unique_id else "seconds"),
        *(read_number(digits(name, row[name])) for name in ("src", "dst")),
        *(seconds(name, row[name]).total_seconds() for name in ("duration", "billsec")),
        *(row[name] for name in ("channel", "dstchannel", "lastapp", "sequence")),
        *filter(None, [row["other"]]),
    )
    return f"{unique_id}-{leg[:12]}" if unique_id else leg


READER = Reader(
    name="asterisk",
    description="Asterisk's Master.csv",
    recognises=recognises,
    read=read,
    layout=RecordLayout(_RULE_CELLS, is_delimited=True),
)
