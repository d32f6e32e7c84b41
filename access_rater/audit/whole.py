"""Reads every record up to a cut, and hands each to the checks that need it."""

from collections.abc import AsyncIterator, Callable

from access_rater.audit.accounts import Accounts
from access_rater.audit.coverage import check_chain, check_coverage
from access_rater.audit.cut import Cut
from access_rater.audit.identities import Identities
from access_rater.audit.inputs import Inputs
from access_rater.audit.lines import Lines
from access_rater.audit.records import Manifest, Rated, Statement, TotalLine, Unrated, parsed
from access_rater.audit.report import Report
from access_rater.audit.retention import Retention
from access_rater.audit.statements import Statements
from access_rater.audit.timeline import Timeline
from access_rater.audit.totals import check_total
from access_rater.support.progress import Bar
from access_rater.support.sorting import Sorter
from rating.totals import UNITS_PER_BILLED
from topics.client.close_spans import CloseSpan
from topics.client.cluster import Cluster, Offsets
from topics.client.fetching import Chunk
from topics.deployment.trims import gone_before_ms


class Audit:
    def __init__(
        self,
        cluster: Cluster,
        cut: Cut,
        due: Offsets,
        spans: dict[str, CloseSpan],
        sorter: Callable[[str, int, int], Sorter],
        report: Report,
        bar: Bar | None,
    ) -> None:
        self._cluster = cluster
        self._topics = cluster.topics
        self._cut = cut
        self._spans = spans
        self._report = report
        self._bar = bar
        self._retention = Retention()
        self._inputs = Inputs(sorter("inputs", 4, 2), due, report)
        self._identities = Identities(sorter("identities", 4, 1), report)
        self._lines = Lines(sorter("lines", 2, 1), report.period)
        self._statements = Statements(sorter("statements", 5, 2), self._lines, report)
        self._accounts = Accounts(cluster, sorter("accounts", 2, 1), report)

    async def run(self) -> None:
        await self._read_published()
        await self._read_outcomes()
        await self._ask_retention()
        self._check()
        await self._accounts.check()

    async def _read_published(self) -> None:
        """The totals come first, before compaction can take a line that the cut needs."""
        topics, report = self._topics, self._report
        async for chunk in self._chunks(topics.totals):
            latest = {line.name: line for _, line in parsed(chunk, TotalLine, report)}
            for line in latest.values():
                self._lines.add_total(line)
        async for chunk in self._read(topics.manifests):
            for _, manifest in parsed(chunk, Manifest, report):
                self._statements.add_manifest(manifest)
        async for chunk in self._read(topics.statements):
            for _, part in parsed(chunk, Statement, report):
                self._statements.add(part)

    async def _read_outcomes(self) -> None:
        topics, report, inputs = self._topics, self._report, self._inputs
        async for chunk in self._read(*topics.inputs.values()):
            inputs.add_inputs(chunk)
        timelines = self._timelines()
        async for chunk in self._read(topics.rated):
            timeline = timelines[chunk.partition]
            for record, rated in parsed(chunk, Rated, report):
                if timeline.advance(record):
                    self._identities.add_rated(rated)
                    self._accounts.add_rated(rated)
                    if rated.origin.topic is not None:
                        inputs.add_outcome(rated.origin, rated.attempt, rated.entry)
                self._lines.add_shares(rated, timeline.timing(record.offset, rated.customer))
        for topic, kind in ((topics.skipped, "skipped"), (topics.suspense, "suspended")):
            timelines = self._timelines()
            async for chunk in self._read(topic):
                for record, unrated in parsed(chunk, Unrated, report):
                    if timelines[chunk.partition].advance(record):
                        if unrated.origin.topic is not None:
                            inputs.add_outcome(unrated.origin, unrated.attempt, kind)
                        self._identities.add_skipped(unrated)

    async def _ask_retention(self) -> None:
        topics = self._topics
        written = (topics.rated, topics.skipped, topics.suspense, topics.statements)
        self._retention.gone_before_ms = await gone_before_ms(
            self._cluster, *written, topics.manifests
        )

    def _check(self) -> None:
        topics, report, retention = self._topics, self._report, self._retention
        if retention.removed or retention.gone_before_ms:
            report.notes.append(retention.note())
        since_ms = retention.whole_since_ms(topics.rated, topics.skipped, topics.suspense)
        self._inputs.check(retention.removed, since_ms)
        self._identities.check(whole=since_ms is None)
        all_statements = retention.whole_since_ms(topics.statements, topics.manifests) is None
        self._statements.check(self._spans, whole=all_statements)

        if broken := retention.last_broken_period(topics.rated):
            report.notes.append(f"Lines of {broken} and before are not checked against shares.")
        closes = sorted(self._statements.manifests)
        for evidence in self._lines:
            if all_statements:
                check_chain(evidence, report)
            if unknown := {unit for unit, _ in evidence.rules} - UNITS_PER_BILLED.keys():
                report.differ("unreadable", evidence.subject, f"unknown unit {min(unknown)!r}")
            elif evidence.name[1] > broken:
                check_total(evidence, report)
                check_coverage(evidence, closes if all_statements else [], report)

    def _timelines(self) -> list[Timeline]:
        spans = [self._spans.get(period) for period in sorted(self._statements.manifests)]
        return [
            # A close knows nothing of partitions that were added after it.
            Timeline(self._cluster, self._cut, n, [s if s and s.covers(n) else None for s in spans])
            for n in range(max([self._cluster.partitions, *self._cluster.widths.values()]))
        ]

    async def _read(self, *topics: str) -> AsyncIterator[Chunk]:
        ends = self._cut.of(*topics)
        async for chunk in self._chunks(*topics):
            self._retention.observe(chunk)
            self._accounts.observe(chunk)
            yield chunk
        self._retention.finish(ends)

    async def _chunks(self, *topics: str) -> AsyncIterator[Chunk]:
        async for chunk in self._cluster.read(self._cut.of(*topics)):
            if self._bar is not None:
                self._bar.advance(chunk.end - chunk.start)
            yield chunk
