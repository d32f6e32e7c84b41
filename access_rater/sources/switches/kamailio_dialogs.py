"""Makes calls of the INVITE and BYE rows of a SIP dialog."""

from collections.abc import Callable, Iterator
from datetime import datetime, timedelta
from functools import partial
from itertools import groupby
from operator import attrgetter
from typing import NamedTuple

import msgspec

from access_rater.sources.drafts import Draft, Fields, derived_id
from access_rater.sources.pairing import Context, Joined, Part, State
from access_rater.sources.settings import Source
from access_rater.sources.settings.rules import Rule
from access_rater.sources.switches.calls import call_fields
from access_rater.sources.text.cells import in_ms, seconds
from rating.inputs import Origin, Problem
from topics.formats.fields import EPOCH

FIXED = ("method", "from_tag", "to_tag", "callid", "sip_code", "sip_reason", "time")
# Where each number usually is: under one of these headings, or at a position in a file with none.
NUMBERS = {
    "calling_number": (("calling_number", "src_user"), "8"),
    "called_number": (("called_number", "dst_ouser", "dst_user"), "9"),
}
_LENGTHS = {"duration_s": "duration_ms", "elapsed_s": "elapsed_ms"}
_TRANSACTION_MS = 32_000  # a request that crossed the BYE is answered or given up by then


class AccRow(NamedTuple):
    """A row of the `acc` table. `names` is empty in a file with no header.

    It is stored as a part's body, in JSON, so its fields must stay as they are.
    """

    cells: list[str]
    names: list[str]

    def cell(self, name: str) -> str | None:
        names = self.names or FIXED
        at = names.index(name) if name in names else int(name) - 1 if name.isdecimal() else -1
        return self.cells[at] if 0 <= at < len(self.cells) else None

    def usual_place(self, field: str) -> str:
        headings, position = NUMBERS[field]
        return next((h for h in headings if h in self.names), "" if self.names else position)

    @property
    def method(self) -> str:
        return (self.cell("method") or "").upper()

    @property
    def code(self) -> str:
        return (self.cell("sip_code") or "").removesuffix(".0")

    @property
    def call_id(self) -> str:
        return self.cell("callid") or ""

    def as_part(self, origin: Origin, at: datetime) -> Part:
        """Returns the row as a part. Its key sorts the tags, which the called party swaps."""
        tags = sorted(self.cell(name) or "" for name in ("from_tag", "to_tag"))
        key = "|".join([self.call_id, *tags])
        return Part("", msgspec.json.encode(self), origin, key=key, at_ms=in_ms(at - EPOCH))


_row_in = msgspec.json.Decoder(AccRow).decode


def join(context: Context) -> Callable[[str, Iterator[Part]], Iterator[Joined]]:
    return partial(_calls, context.source)


def _calls(source: Source, _: str, parts: Iterator[Part]) -> Iterator[Joined]:
    """Yields a dialog's calls. The first answered INVITE begins one, and the first BYE ends it."""
    call: list[Part] = []
    bye: Part | None = None
    for at_ms, together in groupby(parts, attrgetter("at_ms")):
        if bye and at_ms > bye.at_ms + _TRANSACTION_MS:
            yield _answered(source, call, bye)
            call, bye = [], None
        answers, failures, byes = _by_kind(together)
        if call or answers:
            call += (*answers, *failures, *byes)
            bye = bye or next(iter(byes), None)
            continue
        if failures:
            draft = partial(_draft, source, failures[0], failures[0], is_answered=False)
            yield Joined(failures, draft, State.ENDED)
        if byes:
            row = _row_in(byes[0].body)
            problem = Problem("no_setup", f"the BYE of {row.call_id[:200]} follows no INVITE")
            yield Joined(byes, partial(Draft, {"type": "cdr"}, row.cell), State.ENDED, problem)
    if call:
        yield _answered(source, call, bye)


def _by_kind(parts: Iterator[Part]) -> tuple[list[Part], list[Part], list[Part]]:
    """Returns the answers, the failures and the BYEs.

    The longest copy of a row comes first, since a watcher may have read it half written.
    """
    answers, failures, byes = [], [], []
    for part in sorted(parts, key=lambda part: -len(part.body)):
        row = _row_in(part.body)
        if row.method == "BYE":
            byes.append(part)
        elif row.code.startswith("2"):
            answers.append(part)
        else:
            failures.append(part)
    return answers, failures, byes


def _answered(source: Source, parts: list[Part], bye: Part | None) -> Joined:
    invite = parts[0]
    draft = partial(_draft, source, invite, bye, is_answered=True)
    evidence = f"INVITE on line {invite.origin.line} of {invite.origin.file}"
    if bye is None:
        problem = Problem("missing_end", "the call was answered, and no file has its BYE")
        return Joined(parts, draft, State.OPEN, problem, evidence)
    evidence += f", BYE on line {bye.origin.line} of {bye.origin.file}"
    return Joined(parts, draft, State.WHOLE, None, evidence)


def _draft(source: Source, invite: Part, end: Part | None, *, is_answered: bool) -> Draft:
    """Returns the call, set up at its final reply: the proxy writes an INVITE's row only then."""
    row, replied = _row_in(invite.body), _time(invite)
    fields = call_fields(replied, replied if is_answered else None, _time(end) if end else None)
    fields |= {field: row.cell(row.usual_place(field)) for field in NUMBERS}
    fields["id"] = f"{row.call_id[:100]}-{derived_id(invite.key, invite.at_ms)[:12]}"
    for field, places in source.columns.items():
        text = _text(row, places)
        if field in _LENGTHS:
            text = (end and _text(_row_in(end.body), places)) or text
            fields[_LENGTHS[field]] = in_ms(seconds(field, text)) if text else None
        elif field.endswith("_at"):
            stamp = source.clock.maybe(field, text)
            fields[field] = source.clock.place(stamp) if stamp else fields.get(field)
        else:
            fields[field] = text
    return Draft(fields, row.cell, partial(_dialog, invite.key, row), call=row.call_id[:200])


def _dialog(key: str, row: AccRow, call: Fields, _: Rule | None) -> Fields:
    """Returns the call's channel. A carrier's call that forks to several phones has only one."""
    is_inward = call.get("direction") == "terminating"
    return {
        "carrier_channel": derived_id(key),
        "channel_alias": derived_id(row.call_id, row.cell("from_tag")) if is_inward else None,
    }


def _text(row: AccRow, places: list[str | int]) -> str:
    return " ".join(filter(None, (row.cell(str(place)) for place in places)))


def _time(part: Part) -> datetime:
    return EPOCH + timedelta(milliseconds=part.at_ms)
