"""The check, before a worker starts, that none of its input has vanished unread."""

import logging

from rating.errors import ConfigError
from topics.cluster import Cluster, Offsets

log = logging.getLogger(__name__)


async def check_input(cluster: Cluster, *, accept_loss: bool) -> tuple[Offsets, Offsets]:
    """Returns the group's offsets, and where to resume each partition whose loss is accepted."""
    sources = [topic for stage in cluster.topics.stages for topic in stage.sources]
    # In this order, records that other workers read and trim meanwhile do not look lost.
    starts = await cluster.start_offsets(*sources)
    committed = await cluster.positions()
    lost = {tp: start for tp, start in starts.items() if start > committed.get(tp, 0)}
    if lost:
        ranges = ", ".join(
            f"{tp.topic}[{tp.partition}] offsets {committed.get(tp, 0)}-{start - 1}"
            for tp, start in sorted(lost.items())
        )
        if not accept_loss:
            raise ConfigError(
                f"Kafka removed input before it was rated: {ranges}. Raise the topic's retention, "
                "have the senders send that period again (repeats are not billed twice), and "
                "start once with --accept-lost-input."
            )
        log.warning("going on past lost input, as asked: %s", ranges)
    return committed, lost
