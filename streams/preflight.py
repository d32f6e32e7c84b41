"""The check, before a partition is read, that none of its input has vanished unread."""

import logging
from collections.abc import Mapping

from aiokafka import TopicPartition

from rating.errors import ConfigError
from topics.cluster import Cluster, Offsets
from topics.sending import send_once
from topics.stored import pack, unpack

log = logging.getLogger(__name__)

_ACCEPTED_LOSS = b"accepted-loss"


class InputCheck:
    """Other workers read and trim meanwhile, so starts are taken before positions, ends after."""

    def __init__(self, cluster: Cluster) -> None:
        self._cluster = cluster
        self._sources = [topic for stage in cluster.topics.stages for topic in stage.sources]
        self._starts: Offsets = {}
        self._ends: Offsets = {}
        self._accepted: Offsets = {}

    async def before_joining(self, *, accept_loss: bool) -> Offsets:
        """Checks the group's offsets, and returns them. Kafka forgets those of an idle group."""
        await self.note_starts()
        if accept_loss:
            # Kept in Kafka, so that it holds for every worker and through restarts.
            accepted = pack([(*tp, start) for tp, start in self._starts.items()])
            runs = self._cluster.topics.runs
            await send_once(self._cluster.connection, {(runs, 0): [(_ACCEPTED_LOSS, accepted)]})
        stored = await self._cluster.latest(self._cluster.topics.runs, committed=False)
        rows = unpack(stored.get(_ACCEPTED_LOSS, pack([])), list[tuple[str, int, int]])
        self._accepted = {TopicPartition(topic, n): start for topic, n, start in rows}
        committed = await self._cluster.positions()
        self._lost(committed)
        return committed

    async def note_starts(self) -> None:
        self._starts = await self._cluster.start_offsets(*self._sources)

    async def note_ends(self) -> None:
        self._ends = await self._cluster.end_offsets(*self._sources)

    def resume_at(self, positions: Offsets) -> Offsets:
        """Where to go on from the tables' positions: there, or past a loss that was accepted."""
        for tp, position in positions.items():
            if position > self._ends[tp]:
                raise ConfigError(
                    f"{tp.topic}[{tp.partition}] ends at offset {self._ends[tp]}, but was read up "
                    f"to {position}: it has been deleted or cut short, and new records would be "
                    "passed over. Restore the topic, or use a new --prefix."
                )
        if lost := self._lost(positions):
            log.warning("going on past lost input, as asked: %s", _listed(lost))
        return positions | {tp: offsets.stop for tp, offsets in lost.items()}

    def _lost(self, positions: Offsets) -> dict[TopicPartition, range]:
        """Refuses any loss that has not been accepted."""
        gaps = {tp: range(at, self._starts.get(tp, 0)) for tp, at in positions.items()}
        lost = {tp: offsets for tp, offsets in gaps.items() if offsets}
        if any(offsets.stop > self._accepted.get(tp, 0) for tp, offsets in lost.items()):
            raise ConfigError(
                f"Kafka removed input before it was rated: {_listed(lost)}. Raise the topic's "
                "retention, have the senders send that period again (repeats are not billed "
                "twice), and start once with --accept-lost-input."
            )
        return lost


def _listed(lost: Mapping[TopicPartition, range]) -> str:
    return ", ".join(
        f"{tp.topic}[{tp.partition}] offsets {offsets[0]}-{offsets[-1]}"
        for tp, offsets in sorted(lost.items())
    )
