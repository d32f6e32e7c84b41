"""Searches the rated and skipped topics."""

from collections.abc import AsyncIterator, Callable
from dataclasses import dataclass
from datetime import UTC, datetime, time, timedelta

from access_rater.history.index import Index, Wanted
from access_rater.history.index.sections import RATED, SKIPPED
from rating.calendar import days_of
from rating.errors import OperatingError
from rating.outcomes import Rated, Skipped
from topics.client.cluster import Cluster
from topics.client.status import read_statuses
from topics.deployment.trims import gone_before_ms
from topics.formats.messages import Holder
from topics.formats.results import decode


@dataclass(slots=True)
class StoredOutcome:
    partition: int  # the one that owns the event
    record: Rated | Skipped
    raw: bytes

    @property
    def holder(self) -> Holder:
        return Holder(isinstance(self.record, Rated), self.raw)


async def history(
    cluster: Cluster,
    doing: str,
    might_match: Callable[[bytes], bool] = bool,
    wanted: Wanted | None = None,
) -> AsyncIterator[StoredOutcome]:
    """Yields every skipped record and then every rated one, with each identity's in order.

    `might_match` sees a record's JSON first, so that most need not be decoded. Records that are not
    `wanted` may be left out.
    """
    topics, index = cluster.topics, Index(cluster)
    ends = [await cluster.end_offsets(topic) for topic in (topics.skipped, topics.rated)]
    for section, topic_ends in zip((SKIPPED, RATED), ends, strict=True):
        async for chunk in index.read(section, wanted, topic_ends, doing):
            for found in chunk.records:
                if might_match(raw := found.value):
                    record = decode(raw, Rated) if section is RATED else decode(raw, Skipped)
                    yield StoredOutcome(chunk.partition, record, raw)


def holds_identity(record: Rated | Skipped) -> bool:
    """Returns whether a record holds its event's identity, until a later one supersedes it.

    A charge does, and so does a skipped event other than a duplicate.
    """
    return record.entry == "charge" if isinstance(record, Rated) else record.revision is not None


async def check_not_expired(cluster: Cluster, period: str) -> None:
    """Refuses where a month's identities, or any of its rated records, may be gone."""
    floor = max((status.floor for status in await read_statuses(cluster)), default="")
    if period <= floor:
        raise OperatingError(
            f"the identities of {period} have expired (company.remember_months), "
            "so its events can no longer be changed"
        )
    # An event is rated at most a day before its time, and a month begins at most 14 hours early.
    safe_before = datetime.combine(days_of(period).effective, time(), UTC) - timedelta(days=2)
    for tp, ms in (
        await gone_before_ms(cluster, cluster.topics.rated, cluster.topics.skipped)
    ).items():
        if ms > safe_before.timestamp() * 1000:
            raise OperatingError(
                f"Kafka has removed records from {tp.topic} that may belong to {period}, so "
                "the month cannot be corrected in full. Raise the topic's retention."
            )
