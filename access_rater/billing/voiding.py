"""Finds the records that hold the events to be voided."""

from collections.abc import AsyncIterator

from access_rater.billing.history import Entry, history
from access_rater.billing.selection import Selection
from rating.end_user.charges import TYPE as MONTHLY_CHARGE
from rating.outcomes import Rated
from rating.rater import Rater
from topics.cluster import Cluster
from topics.results import held


async def selected_history(
    cluster: Cluster, selection: Selection, rater: Rater
) -> AsyncIterator[Entry]:
    """Charges, their reversals, and skipped events that a rerating could yet charge."""
    async for entry in history(cluster, "Searching"):
        record = entry.record
        if record.type == MONTHLY_CHARGE:  # it follows from its events: void those
            continue
        if isinstance(record, Rated):
            office, day = record.office, record.day
        elif record.revision is not None and (reading := held(record).reading).earliest:
            office, day = reading.event.office, rater.day_of(reading.earliest)
        else:
            continue
        if selection.matches(record.type, record.id, office, day, record.origin):
            yield entry
