"""Audits one month, whose records it takes from this machine's index.

The month's inputs are those that were rated into it, and the unrated ones whose identity is of it.
An input with no outcome has no month that the auditor could know, so the inputs of all months are
compared with their outcomes, as sets.
"""

from collections.abc import AsyncIterator
from itertools import chain, islice
from pathlib import Path

from aiokafka import TopicPartition

from access_rater.audit.records import Origin, Rated, Unrated, parsed
from access_rater.audit.report import Report
from access_rater.audit.timeline import Timeline
from access_rater.audit.whole import Audit
from access_rater.history.index import Index, Wanted
from access_rater.history.index.origins import Origins, Place
from access_rater.history.index.outcomes import key_term, origin_term
from access_rater.history.index.sections import INPUTS, OUTCOMES, RATED, SKIPPED, STATEMENTS, TOTALS
from rating.errors import OperatingError
from topics.client.fetching import Chunk

_TERMS_AT_ONCE = 200_000
_Outcome = Rated | Unrated


class MonthAudit(Audit):
    async def run_on(self, period: str, scratch: Path) -> None:
        """Where no index can be kept, one is made in `scratch`."""
        self._period, self._index = period, Index(self._cluster)
        await self._read_published()
        if (sets := await self._read_sets()) is None:
            self._index = Index(self._cluster, scratch)
            sets = await self._read_sets()
        if sets is None:
            raise OperatingError(f"{scratch.parent} has no room. Set TMPDIR to another folder.")
        sent, answered = sets
        own, keys = await self._read_month()
        await self._read_other_months(own, keys, sent, answered)
        await self._ask_retention()
        await self._add_inputs(own, sent, answered)
        self._check()

    async def _read(self, *topics: str) -> AsyncIterator[Chunk]:
        """What retention has removed is learnt otherwise, since these chunks have gaps."""
        async for chunk in self._chunks(*topics):
            yield chunk

    def _chunks(self, *topics: str) -> AsyncIterator[Chunk]:
        ends = self._cut.of(*topics)
        for section in (TOTALS, STATEMENTS):
            if list(topics) == section.topics(self._topics):
                return self._index.read(section, Wanted([self._period]), ends, "Reconciling")
        return self._cluster.read(ends)

    async def _read_sets(self) -> tuple[Origins, Origins] | None:
        """The inputs that were sent, and those that have an outcome."""
        sent, answered = Origins(), Origins()
        for section in (*OUTCOMES, INPUTS):
            ends = self._cut.of(*section.topics(self._topics))
            if not await self._index.add_origins(
                section, sent if section is INPUTS else answered, ends
            ):
                return None
        return sent, answered

    async def _read_month(self) -> tuple[Origins, set[str]]:
        """Returns its inputs, and those of its charges' identities that are another month's."""
        own, keys = Origins(), set()
        async for outcome, kind, timeline, offset, whole in self._outcomes(Wanted([self._period])):
            if whole and self._owns_identity(outcome):
                self._add_identity(outcome)
            if not self._owns(outcome):
                continue
            if isinstance(outcome, Rated):
                self._lines.add_shares(outcome, timeline.timing(offset, outcome.customer))
                if not self._owns_identity(outcome):
                    keys.add(outcome.key)
            if whole and outcome.origin.topic is not None:
                own.add(_place(outcome.origin))
                self._inputs.add_outcome(outcome.origin, outcome.attempt, kind)
        return own, keys

    async def _read_other_months(
        self, own: Origins, keys: set[str], sent: Origins, answered: Origins
    ) -> None:
        """An identity or an input is judged by all its outcomes, wherever they are filed.

        An outcome of something that was never sent is judged in the audit of any month.
        """
        wanted = Wanted(terms=[key_term(key) for key in keys])
        async for outcome, _, _, _, whole in self._outcomes(wanted):
            if whole and outcome.key in keys:
                self._add_identity(outcome)
        starts = await self._cluster.start_offsets(*self._topics.inputs.values())
        unsent = (
            p for p in answered.without(sent) if p[2] >= starts.get(p[:2], 0) and p not in own
        )
        doubtful = chain(filter(answered.is_repeated, own), unsent)
        while places := set(islice(doubtful, _TERMS_AT_ONCE)):
            wanted = Wanted(terms=[origin_term(place) for place in places])
            async for outcome, kind, _, _, whole in self._outcomes(wanted):
                if whole and not self._owns(outcome) and _place(outcome.origin) in places:
                    self._inputs.add_outcome(outcome.origin, outcome.attempt, kind)

    async def _add_inputs(self, own: Origins, sent: Origins, answered: Origins) -> None:
        """Its own, and those of any month that have no outcome."""
        cluster, topics, ends = self._cluster, self._topics, self._cut.ends
        outcomes, inputs = (topics.rated, topics.skipped, topics.suspense), topics.inputs.values()
        starts = await cluster.start_offsets(
            *outcomes, *inputs, topics.statements, topics.manifests
        )
        self._retention.removed = {tp: start for tp, start in starts.items() if start}
        recent = {}  # the first input of each partition whose outcomes must all be there
        if (since := self._retention.whole_since_ms(*outcomes)) is not None:
            partitions = cluster.partitions_of(*inputs)
            recent = await cluster.first_since(dict.fromkeys(partitions, since + 1))

        def is_held(place: Place) -> bool:
            return bool(starts.get(place[:2], 0) <= place[2] < ends.get(place[:2], 0))

        for places in (filter(sent.__contains__, own), sent.without(answered)):
            for place in filter(is_held, places):
                offset, sent_ms = recent.get(TopicPartition(*place[:2]), (0, 0))
                self._inputs.add_input(*place, sent_ms if place[2] >= offset else 0)

    async def _outcomes(
        self, wanted: Wanted
    ) -> AsyncIterator[tuple[_Outcome, str, Timeline, int, bool]]:
        """Each with its kind, its timeline and offset, and whether it is whole in the cut."""
        # What cannot be read is in the shard that every question reads, and is named only once.
        report = self._report if wanted.labels else Report()
        for section in OUTCOMES if wanted.labels or wanted.terms else ():
            timelines, ends = self._timelines(), self._cut.of(*section.topics(self._topics))
            async for chunk in self._index.read(section, wanted, ends, "Reconciling"):
                timeline = timelines[chunk.partition]
                if section is RATED:
                    for record, rated in parsed(chunk, Rated, report):
                        yield rated, rated.entry, timeline, record.offset, timeline.advance(record)
                else:
                    kind = "skipped" if section is SKIPPED else "suspended"
                    for record, unrated in parsed(chunk, Unrated, report):
                        yield unrated, kind, timeline, record.offset, timeline.advance(record)

    def _add_identity(self, outcome: _Outcome) -> None:
        if isinstance(outcome, Rated):
            self._identities.add_rated(outcome)
        else:
            self._identities.add_skipped(outcome)

    def _owns(self, outcome: _Outcome) -> bool:
        if isinstance(outcome, Rated):
            return outcome.period == self._period
        return self._owns_identity(outcome)

    def _owns_identity(self, outcome: _Outcome) -> bool:
        return (outcome.key or "").startswith(self._period)


def _place(origin: Origin) -> Place:
    return origin.topic or "", origin.partition, origin.offset
