"""From a reader's draft to an event, by the source's rules, defaults and prefixes."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from typing import Any

import msgspec

from access_rater.sources.drafts import Draft, Fields, Skip
from access_rater.sources.opening import Opened
from access_rater.sources.queries import query_of
from access_rater.sources.settings import Source
from access_rater.sources.settings.rules import Cell, Rule, as_text
from access_rater.sources.settings.source import MAPPED_FORMATS
from access_rater.sources.text.cells import restore_digits
from rating.inputs import Problem, Received, within_limit
from rating.numbers import carrier_in, split_parameters
from topics.formats.end_user_events import says_nothing
from topics.formats.fields import Malformed

_NUMBERS = ("calling_number", "called_number", "charge_number", "routing_number")
_CHANNELS = ("carrier_channel", "channel_alias")
_END_USER_TYPES = ("line", "service")

_encode_json = msgspec.json.Encoder(decimal_format="number").encode


def convert(
    records: Iterable[Received], parse: Callable[[bytes], Draft | None], source: Source
) -> Iterator[Received]:
    """Yields each record as an event, or with its own bytes and a verdict.

    `parse` returns None for what is no record: a header, or a row of empty cells.
    """
    for record in records:
        query = None
        if source.name:
            record.origin = msgspec.structs.replace(record.origin, source=source.name)
        if source.format and source.format not in MAPPED_FORMATS:
            record.type = "cdr"
        try:
            if record.verdict is None:
                if (draft := parse(record.body)) is None:
                    continue
                query = _convert(record, draft, source)
        except Skip as skip:
            record.verdict = skip.problem
        except (Malformed, UnicodeEncodeError, RecursionError) as error:
            record.verdict = Problem("malformed", str(error)[:400])
        yield _cut(record)
        if query:
            yield within_limit(query)


def skip_if_ruled_out(cell: Cell, source: Source) -> None:
    """Raises Skip if an unreadable row matches a skipping rule at the top of the list."""
    for rule in source.rules:
        if rule.is_access:
            return
        has_cells = rule.patterns and all(cell(name) is not None for name in rule.patterns)
        if has_cells and rule.matches(cell):
            raise _skip(rule)


def noting_names(file: Opened, draft: Draft) -> Draft:
    """Takes the record's names out of `file.unseen`, and returns the draft.

    JSON has no header, so a name in the settings is known to be right only once a record has it.
    """
    file.unseen -= {
        name for name in file.unseen if name in draft.fields or draft.cell(name) is not None
    }
    return draft


def _convert(record: Received, draft: Draft, source: Source) -> Received | None:
    """Puts the event in the record, and returns the query that is made from it, if any."""

    def cell(name: str) -> Any:
        return draft.fields.get(name) if (found := draft.cell(name)) is None else found

    kind = draft.fields.get("type")
    if kind in _END_USER_TYPES and kind != source.defaults.get("type"):
        source = Source(source.name)  # The settings are meant for the file's calls.
    rule = next((rule for rule in source.rules if rule.matches(cell)), None)
    if rule and not rule.is_access:
        raise _skip(rule)
    if source.strays and source.misspelt and kind in _END_USER_TYPES:
        raise Malformed(source.misspelt)
    try:
        event = _event(draft.fields, draft, rule, source)
    except Skip:  # The row of no carrier's channel keeps its id, for `explain` and `void`.
        record.body = _encode(_filled(draft.fields))
        raise
    former = dict(event)
    if draft.former is not None:
        with suppress(Malformed):
            former = _event(draft.former, draft, rule, source)
    _read_numbers(event, draft, rule, source)
    if former != event:
        changed = {n: former.get(n) for n in {**former, **event} if former.get(n) != event.get(n)}
        given = event.get("formerly")
        event["formerly"] = changed | given if isinstance(given, dict) else changed
    record.body = _encode(event)

    if rule and rule.holds:
        found = " and ".join(f"{name} is {as_text(cell(name))!r}" for name in rule.patterns)
        record.verdict = Problem("held", f"{rule.name} holds it{found and ': '}{found}"[:400])
    kinds = source.queries if rule is None or rule.queries is None else rule.queries
    query = query_of(event, draft, kinds) if kinds else None
    return Received(query["type"], _encode(query), record.origin) if query else None


def _event(fields: Fields, draft: Draft, rule: Rule | None, source: Source) -> Fields:
    """Returns the event's fields. A rule overrides the record, and the record the defaults."""
    ruled = rule.fields if rule else {}
    if fields.get("type") in _END_USER_TYPES:
        fields = {
            n: v for n, v in fields.items() if not (n in source.defaults and says_nothing(n, v))
        }
    event = {**source.defaults, **_filled(fields), **ruled}
    if draft.carrier_side:
        event |= _filled(draft.carrier_side(event, rule)) | {**ruled}
    restore_digits(event)
    if event.get("type") == "cdr" and source.name:
        _complete_call(event, source)
    return event


def _read_numbers(event: Fields, draft: Draft, rule: Rule | None, source: Source) -> None:
    """Replaces prefixes. A carrier code in the called number outranks the default one."""
    for name in event.keys() & _NUMBERS if source.prefixes.replacements else ():
        if (number := source.prefixes.replaced(str(event[name]))) != str(event[name]):
            event[name] = number
    if "cic" in source.defaults and ";" in (called := str(event.get("called_number"))):
        is_given = draft.fields.get("cic") or (rule and "cic" in rule.fields)
        if not is_given and (cic := carrier_in(split_parameters(called)[1])):
            event["cic"] = cic


def _skip(rule: Rule) -> Skip:
    return Skip("not_access_traffic", f"{rule.name} says it is not access traffic")


def _complete_call(call: Fields, source: Source) -> None:
    for name in ("office", "direction", "routing"):
        if name not in call:
            raise Malformed(f"{name} is missing: no rule or default of {source.name} gives it")
    if source.assume_exit and "iam_at" in call and "exit_at" not in call:
        route = [str(call[name]).lower() for name in ("direction", "routing")]
        if route == ["originating", "tandem"]:
            call["exit_at"], call["exit_assumed"] = call["iam_at"], True
    for name in _CHANNELS:  # Two switches of one office can give a channel the same name.
        if name in call:
            call[name] = f"{source.name}/{call[name]}"


def _filled(fields: Fields) -> Fields:
    """Drops the empty fields. A data frame writes one as NaN, which alone is unequal to itself."""
    return {name: v for name, v in fields.items() if v is not None and v != "" and v == v}


def _encode(event: Fields) -> bytes:
    try:
        return _encode_json(event)
    except UnicodeEncodeError:
        raise
    except ValueError:
        raise Malformed("a field holds Infinity or NaN, which is no value") from None


def _cut(record: Received) -> Received:
    """Cuts the record to the limit for an event, and keeps any verdict that it already has."""
    verdict = record.verdict
    within_limit(record)
    record.verdict = verdict or record.verdict
    return record
