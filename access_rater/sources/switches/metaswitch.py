"""The XML billing files of a Metaswitch CFS. A long call has a record for each of its parts."""

import logging
import re
from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache, partial
from xml.etree.ElementTree import Element

from access_rater.sources.converting import convert, noting_names
from access_rater.sources.drafts import Draft, Skip
from access_rater.sources.opening import Opened
from access_rater.sources.pairing import Context, Joined, Part, State
from access_rater.sources.reader import Reader
from access_rater.sources.settings import Source
from access_rater.sources.settings.rules import RecordLayout
from access_rater.sources.switches.metaswitch_calls import correlator_of, draft_of, times_of
from access_rater.sources.text.xml_elements import elements, has_element, name_of, parse, text_at
from rating.inputs import Problem, Received
from rating.wording import counted
from topics.formats.fields import Malformed

log = logging.getLogger(__name__)

_RECORDS = ("Call", "Event", "FileHeader", "FileFooter")
_FIRST, _LAST = "FirstLDR", "LastLDR"
_STATUSES = (_FIRST, "IntermediateLDR", _LAST)
_FRAME = re.compile(rb"<(?:[\w.-]+:)?File(Header|Footer)\b")


class _OnlyAPart(Exception):
    def __init__(self, key: str, at_ms: int) -> None:
        self.key, self.at_ms = key, at_ms


def recognises(file: Opened) -> bool:
    is_named = b"metaswitch.com/cfs" in file.head
    return has_element(file, "File") and (is_named or has_element(file, "CDRs"))


def read(file: Opened, source: Source) -> Iterator[Received]:
    file.unseen = {name for rule in source.rules for name in rule.patterns}
    return _read(_counted(elements(file, _RECORDS, around=["File", "CDRs"])), file, source)


def _read(records: Iterable[Received], file: Opened, source: Source) -> Iterator[Received]:
    def whole_call(body: bytes) -> Draft:
        call = parse(body)
        if name_of(call.tag) != "call":
            raise Skip("not_a_call", "an Event record")
        if _status(call):
            raise _OnlyAPart(correlator_of(call), max(times_of(call).values(), default=0))
        return noting_names(file, draft_of([call], call))

    for record in records:
        try:
            yield from convert([record], whole_call, source)
        except _OnlyAPart as part:
            yield Part("", record.body, record.origin, key=part.key, at_ms=part.at_ms)


def _counted(records: Iterable[Received]) -> Iterator[Received]:
    """Less the header and footer. A footer that counts more records than there were is kept."""
    count, unclosed = 0, None
    for record in records:
        if record.verdict or not (frame := _FRAME.match(record.body)):
            count += 1
            yield record
            continue
        stated = re.search(rb"NumCDRs>\s*([0-9]{1,12})\s*<", record.body)
        if stated and int(stated[1]) > count:
            record.verdict = Problem(
                "malformed",
                f"the footer counts {counted(int(stated[1]), 'record')}, and the file has "
                f"{count:,}: fetch it from the switch again",
            )
            yield record
        is_footer = frame[1] == b"Footer"
        count, unclosed = (0, None) if is_footer else (count, record.origin.file)
    if unclosed:
        _warn_of_no_footer(unclosed)


@lru_cache(1024)  # A watcher reads a growing file many times.
def _warn_of_no_footer(file: str) -> None:
    log.warning("%s has no footer: it is still being written, or was cut short", file)


def _status(call: Element) -> str | None:
    status = text_at(call, "long_duration_info.status")
    if status and status not in _STATUSES:
        raise Malformed(f"the long call's status {status[:40]!r} is not {', '.join(_STATUSES)}")
    return status


def join(_: Context) -> Callable[[str, Iterator[Part]], Iterator[Joined]]:
    return _long_calls


def _long_calls(correlator: str, parts: Iterator[Part]) -> Iterator[Joined]:
    """A correlator may be used again, after a last part or with another first one."""
    call: list[Part] = []
    ends: dict[str | None, Part] = {}
    for part in parts:
        status = _status(parse(part.body))
        closing = ends.get(_LAST) or (ends.get(_FIRST) if status == _FIRST else None)
        if closing and part.at_ms > closing.at_ms:
            yield _joined(correlator, call, ends.get(_FIRST), ends.get(_LAST))
            call, ends = [], {}
        call.append(part)
        ends.setdefault(status, part)
    if call:
        yield _joined(correlator, call, ends.get(_FIRST), ends.get(_LAST))


def _joined(correlator: str, parts: list[Part], first: Part | None, last: Part | None) -> Joined:
    parts.sort(key=lambda part: part is not first)
    problem = None
    if last is None:
        problem = Problem("missing_end", f"long call {correlator} has no {_LAST} record")
    elif first is None:
        problem = Problem("missing_start", f"long call {correlator} has no {_FIRST} record")
    evidence = ", ".join(
        f"{status} on line {part.origin.line} of {part.origin.file}"
        for status, part in ((_FIRST, first), (_LAST, last))
        if part
    )
    state = State.OPEN if problem else State.WHOLE
    return Joined(parts, partial(_draft, parts, last), state, problem, evidence or None)


def _draft(parts: list[Part], last: Part | None) -> Draft:
    records = [parse(part.body) for part in parts]
    return draft_of(records, None if last is None else records[parts.index(last)])


READER = Reader(
    name="metaswitch",
    description="Metaswitch XML",
    recognises=recognises,
    read=read,
    join=join,
    layout=RecordLayout(shows_lnp_dips=True),
    gives_direction=True,
    is_in_utc=True,
)
