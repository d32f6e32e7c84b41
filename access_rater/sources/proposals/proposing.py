"""Puts a proposal together, tries it on the file's first rows, and says what to do with it."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from io import BytesIO
from pathlib import PurePath

from access_rater.sources.layouts import read_opened, switch_format
from access_rater.sources.likeness import foreign_layout, unread_kind
from access_rater.sources.named_sources import source_named
from access_rater.sources.opening import Opened, Refused
from access_rater.sources.proposals.proposal import BY_HAND, CHECK, Proposal, comment
from access_rater.sources.proposals.subscribers import is_sheet, map_sheet
from access_rater.sources.proposals.switches import switch_source
from access_rater.sources.proposals.table import Table, read_table
from access_rater.sources.proposals.times import take_day, take_times
from access_rater.sources.proposals.usage import map_usage
from access_rater.sources.settings.fields import OTHER_COLUMNS, USAGE_FIELDS
from rating.config import Config, restore_config
from rating.config.files import COMPANY_FILE
from rating.errors import ConfigError
from rating.events import LineEvent
from rating.identity import key_of
from rating.inputs import SKIP_REASONS, Problem, Readable
from rating.rater import Rater
from rating.review.findings import command
from rating.wording import counted
from topics.formats.decoding import read

_MAX_NAMED = 30
_TRIAL_LINES = 300
_STAND_INS = {"id": "row", "at": "2026-01-01T00:00:00Z", "action": "connect"}  # `lines sync`'s


def propose(file: Opened, config: Config) -> list[str]:
    """Lines of TOML to paste into the company file, or none if the file is no such table."""
    if unread_kind(file) or (proposal := _proposal(file, config)) is None:
        return []
    next_step = command("check", source=proposal.name)
    if proposal.defaults.values.get("type") == "line":
        next_step = f"access-rater lines sync --source {proposal.name} --as-of DAY --dry-run"
    said = (
        *proposal.remarks,
        *_trial(file, proposal, config),
        f"Paste this at the end of the company file. Settle each line that is marked {CHECK} or "
        f"{BY_HAND}, since the bills depend on it. Then run `{next_step} FILE`.",
    )
    return [
        *comment(f"A source that would read {file.name}:"),
        *proposal.lines(),
        "",
        *(line for remark in said for line in comment(remark)),
    ]


def _proposal(file: Opened, config: Config) -> Proposal | None:
    name = _free_name(file.name, config)
    table, file_format = read_table(file), switch_format(file)
    if file_format == "ribbon" and table and table.has_header:  # whose first title is Start
        file_format = None
    if file_format:
        return switch_source(file, name, file_format, config.company)
    if table is None or (not table.has_header and foreign_layout(file)):
        return None
    proposal, times = Proposal(name), take_times(table)
    if is_sheet(table, has_times=bool(times)):
        table.free = list(table.columns)
        map_sheet(table, config.company, proposal)
    elif times := times or take_day(table):
        map_usage(table, times, PurePath(file.name).name, config, proposal)
    else:
        return None
    _account_for_the_rest(table, proposal)
    return proposal


def _account_for_the_rest(table: Table, proposal: Proposal) -> None:
    """A column that has a field's name is read as that field, unless a mapping takes its place."""
    is_line = proposal.defaults.values.get("type") == "line"
    fields = LineEvent.__struct_fields__ if is_line else (*USAGE_FIELDS["cdr"], *OTHER_COLUMNS)
    unread = []
    for column in sorted(table.free, key=lambda column: column.position):
        if column.name == "type" and not proposal.has("type"):
            doubt = f"every value of {column} is taken as a call. A rule can skip some."
            proposal.map("type", column, check=doubt)
            proposal.decode("type", column, lambda code: "cdr", "", "")
        elif column.name in fields and column.name not in proposal.columns.values:
            proposal.remarks.append(f"{CHECK}: {column} has a field's name, and is read as it.")
        elif column.filled:
            unread.append(f"{column} ({column.filled[0][:20]})")
    if unread:
        more = " and others" if len(unread) > _MAX_NAMED else ""
        proposal.remarks.append(f"Not read: {', '.join(unread[:_MAX_NAMED])}{more}.")
    if table.has_header and all(type(at) is int for at in proposal.columns.values.values()):
        proposal.settings.set("header", True)


def _trial(file: Opened, proposal: Proposal, config: Config) -> Iterator[str]:
    """What would go wrong, even with all that is wanted by hand."""
    if proposal.settings.values["format"] != "csv":
        return
    toml = "\n".join([config.texts[COMPANY_FILE], *proposal.lines(as_if_given=True)])
    start = b"\n".join(line for _, line in file.head_lines()[:_TRIAL_LINES])
    try:
        tried = restore_config({**config.texts, COMPANY_FILE: toml})
        source = source_named(tried, proposal.name)
        assert source is not None
        if source.defaults.get("type") == "line":
            source = replace(source, defaults=_STAND_INS | dict(source.defaults))
        readings = list(map(read, read_opened(Opened(file.name, BytesIO(start)), source)))
    except (ConfigError, Refused) as error:
        yield f"{CHECK}: as it stands, this does not read the file: {error}"
        return
    rater = Rater(tried)
    results = (rater.rate(r, key_of(r)) if isinstance(r, Readable) else r.problem for r in readings)
    faults = [r for r in results if isinstance(r, Problem) and r.reason not in SKIP_REASONS]
    for reason, count in Counter(fault.reason for fault in faults).most_common(3):
        example = next(fault.message for fault in faults if fault.reason == reason)
        yield (
            f"{CHECK}: in a trial of {counted(len(readings), 'row')}, {count:,} would be "
            f"suspended as {reason}, such as: {example}."
        )


def _free_name(file: str, config: Config) -> str:
    """The file's name, less any date in it."""
    words = re.findall(r"[a-z]+", PurePath(file).name.partition(".")[0].lower())
    stem = "-".join(words)[:30].strip("-") or "switch"
    taken = {name.lower() for name in config.sources}
    names = (stem, *(f"{stem}-{number}" for number in range(2, len(taken) + 2)))
    return next(name for name in names if name not in taken)
