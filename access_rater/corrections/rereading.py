"""Finds the events that were sent again, and that this release reads otherwise than the first."""

from access_rater.corrections.recycling import Orders, latest_holders
from access_rater.history.outcomes import history
from access_rater.history.selection import Selection
from rating.corrections import REPLACED, VOIDED
from rating.identity import DUPLICATE
from rating.outcomes import Skipped
from rating.rater import Rater
from topics.client.cluster import Cluster
from topics.formats.messages import Replace
from topics.formats.results import held


async def rereadings(cluster: Cluster, selection: Selection, rater: Rater) -> Orders:
    """Yields orders to bill each event's last copy in place of a first that is not corrected."""
    copies: dict[str | None, tuple[int, Skipped]] = {}
    async for entry in history(cluster, "Finding the copies", lambda raw: b'"reason"' in raw):
        record = entry.record
        if not isinstance(record, Skipped):
            continue
        if record.reason == DUPLICATE.reason and record.event is not None:
            reading = held(record).reading
            day = reading.earliest and rater.day_of(reading.earliest)
            if selection.matches(record.type, record.id, reading.event.office, day, record.origin):
                copies[record.key] = entry.partition, record
        elif record.key in copies and (
            record.reason in (REPLACED.reason, VOIDED.reason)
            or record.origin == copies[record.key][1].origin
        ):
            del copies[record.key]
    for key, first in (await latest_holders(cluster, copies)).items():
        partition, copy = copies[key]
        received = held(copy).reading.received
        received.attempt += 1
        yield partition, Replace(received, copy.reason, first.holder)
