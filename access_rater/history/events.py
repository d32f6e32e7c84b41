"""Finds all that has happened to an event, and explains each outcome as it was reached."""

from collections.abc import AsyncIterator

from access_rater.history.index import Index, Wanted
from access_rater.history.index.outcomes import id_term
from access_rater.history.index.sections import SUSPENSE
from access_rater.history.outcomes import history
from access_rater.history.suspense import place_of
from rating.end_user.charges import TYPE as MONTHLY_CHARGE
from rating.errors import OperatingError
from rating.explaining import Explanation, Step, explain_outcome
from rating.inputs import Reading, Received
from rating.outcomes import Outcome, Rated, Skipped, Suspended
from rating.rater import Rater
from topics.client.cluster import Cluster
from topics.client.configurations import fetch_config
from topics.formats.decoding import read
from topics.formats.results import decode, encode

MAX_OUTCOMES = 1000


async def explain_history(
    cluster: Cluster, event_id: str, office: str | None = None, kind: str | None = None
) -> list[Explanation]:
    """Returns an explanation of each outcome that has this id.

    They are grouped by input, beginning with the first to be rated, and each input's are in order.
    """
    inputs: dict[object, list[Outcome]] = {}
    count = 0
    async for record in _outcomes(cluster, event_id.strip().lower()):
        if kind in (None, record.type) and _is_at(record, office):
            # A monthly charge comes from no input.
            source = record.origin if record.origin.topic else record.key
            inputs.setdefault(source, []).append(record)
            if (count := count + 1) > MAX_OUTCOMES:
                raise OperatingError(
                    f"over {MAX_OUTCOMES:,} outcomes have this id. Give --office or --type."
                )
    raters: dict[str, Rater] = {}
    explanations = []
    for outcomes in sorted(inputs.values(), key=_precedence):
        for record in sorted(outcomes, key=_sequence):
            reading = rater = None
            if not isinstance(record, Skipped) and (reading := _reading_of(record)):
                if record.config not in raters:
                    raters[record.config] = Rater(await fetch_config(cluster, record.config))
                rater = raters[record.config]
            explanations.append(_with_provenance(explain_outcome(record, reading, rater), record))
    return explanations


async def _outcomes(cluster: Cluster, event_id: str) -> AsyncIterator[Outcome]:
    # Bytes change case in ASCII only, so any other id is looked for in every record.
    mark = encode(event_id) if event_id.isascii() else b""
    wanted = Wanted(terms=[id_term(event_id)])
    async for entry in history(cluster, "Searching", lambda raw: mark in raw.lower(), wanted):
        if (entry.record.id or "").lower() == event_id:
            yield entry.record
    async for chunk in Index(cluster).read(SUSPENSE, wanted, doing="Searching"):
        for found in (record for record in chunk.records if mark in record.value.lower()):
            item = decode(found.value, Suspended)
            if (item.id or "").lower() == event_id:
                yield item


def _is_at(record: Outcome, office: str | None) -> bool:
    """Returns whether a record may be this office's. One too broken to have a key may be."""
    if office is None or record.key is None:
        return True
    return record.key.endswith(f"/{office}/{record.id}".lower())


def _precedence(outcomes: list[Outcome]) -> tuple[str, bool, int]:
    revisions = [o.revision for o in outcomes if not isinstance(o, Suspended) and o.revision]
    return max(o.key or "" for o in outcomes), not revisions, min(revisions, default=0)


def _sequence(record: Outcome) -> tuple[int, int, bool]:
    if isinstance(record, Rated):
        return record.attempt, record.revision, record.entry == "reversal"
    return record.attempt, 0, False


def _reading_of(record: Rated | Suspended) -> Reading | None:
    if isinstance(record, Suspended):
        body = b"" if record.from_reader or record.size else record.raw_base64
    else:
        is_input = record.entry == "charge" and record.type != MONTHLY_CHARGE
        body = bytes(record.event) if is_input else b""
    return read(Received(record.type or "", body, record.origin)) if body else None


def _with_provenance(explanation: Explanation, record: Outcome) -> Explanation:
    if isinstance(record, Rated):
        explanation.subject += f", revision {record.revision}"
    steps = []
    if place := place_of(record.origin):
        steps.append(Step("Received", f"{place}, attempt {record.attempt}"))
    if record.run:
        note = None if isinstance(record, Suspended) else record.note
        steps.append(Step("Run", f"{record.run}: {note}" if note else record.run))
    explanation.steps[:0] = steps
    return explanation
