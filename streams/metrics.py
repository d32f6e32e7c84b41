"""Prometheus metrics. They move only after a commit, and are for watching, never for billing.

Label values come from fixed lists or from the configuration, never from an event.
"""

import time
from collections.abc import Iterable, Mapping
from datetime import UTC, datetime, timedelta
from decimal import Decimal

from prometheus_client import (
    CollectorRegistry,
    Counter,
    Gauge,
    Histogram,
    ProcessCollector,
    disable_created_metrics,
)

from rating.calendar import days_of
from rating.components import counted_once
from rating.increments.kinds import Kind
from rating.increments.rows import Figures
from rating.totals import UNITS_PER_BILLED

_SECONDS = (0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, 60, 300, 3600)

disable_created_metrics()  # type: ignore[no-untyped-call]

Priced = tuple[str, str, str | None, str, str | None]  # element, jurisdiction, rate, unit, state


def usage_in(rows: Iterable[tuple[Kind, bytes, Figures]]) -> tuple[dict[Priced, Decimal], set[str]]:
    """What the rows add at each price, and the offices that they are of."""
    exact: dict[Priced, Decimal] = {}
    offices = set()
    for kind, _, figures in rows:
        offices.update(figures[::4])
        times = sum(figures[2::4]) if kind.per_ms else len(figures) // 4
        for part in kind.parts:
            key = (part.element, part.jurisdiction, part.rate, part.unit, kind.state_of(part))
            exact[key] = exact.get(key, 0) + part.quantity * times
    return exact, offices - {None}


class Metrics:
    def __init__(self) -> None:
        self.registry = CollectorRegistry()
        ProcessCollector(registry=self.registry)
        self.events = self._counter("events", "Outcomes given", "type", "outcome", "reason")
        usage = ("element", "jurisdiction", "entry")
        self.minutes = self._counter("minute_usage", "Access minutes, before rounding", *usage)
        self.queries = self._counter("queries", "Database queries charged", *usage)
        self.amount = self._counter("amount_dollars", "Charges, before rounding", *usage)
        self.lag = self._gauge("lag_records", "Offsets not yet committed", "topic", "partition")
        self.batch_seconds = self._histogram("batch_seconds", "Compute and commit time", "stage")
        self.latency = self._histogram(
            "end_to_end_seconds",
            "From an input's Kafka timestamp to its outcome, sampled",
        )
        self.commit_age = self._gauge(
            "last_commit_age_seconds", "The longest wait of a partition, or the time since a commit"
        )
        self.wait = self._gauge(
            "wait_seconds", "How long input has waited with no commit", "topic", "partition"
        )
        self.topic_warnings = self._gauge(
            "topic_warnings", "Topic settings that put records at risk"
        )
        self.ready = self._gauge("ready", "1 while /readyz answers 200")
        self.restarts = self._counter("restarts", "Restarts of this process after a failure")
        self.config = self._gauge("config_info", "The configuration in use", "hash")
        self.reloads = self._counter("config_reloads", "Changed company files", "result")
        self.config_refused = self._gauge("config_refused", "1 while the file on disk is refused")
        self.office_seen = self._gauge(
            "office_last_rated_timestamp_seconds", "When an office's usage was last rated", "office"
        )
        self.closed_through = self._gauge(
            "closed_through_timestamp_seconds", "The end of the last month closed; 0 before any"
        )
        self._committed_at = time.monotonic()
        self._waiting: dict[tuple[str, int], tuple[int, float]] = {}  # at what offset, since when
        self.commit_age.set_function(self._commit_age)
        for result in ("accepted", "refused"):
            self.reloads.labels(result)

    def observe_commit(self, stage: str, seconds: float) -> None:
        self._committed_at = time.monotonic()
        self.batch_seconds.labels(stage).observe(seconds)

    def observe_positions(
        self, offsets: Mapping[tuple[str, int], int], ends: Mapping[tuple[str, int], int]
    ) -> None:
        """A partition waits from when it is first seen behind until its offset moves."""
        now, waited, self._waiting = time.monotonic(), self._waiting, {}
        self.lag.clear()
        self.wait.clear()
        for tp, offset in offsets.items():
            behind, since = max(0, ends.get(tp, 0) - offset), now
            if behind:
                if tp in waited and waited[tp][0] == offset:
                    since = waited[tp][1]
                self._waiting[tp] = offset, since
            self.lag.labels(*tp).set(behind)
            self.wait.labels(*tp).set(now - since)

    def _commit_age(self) -> float:
        times = [self._committed_at, *(since for _, since in self._waiting.values())]
        return time.monotonic() - min(times)

    def observe_outcomes(self, outcomes: Mapping[tuple[str | None, str, str], int]) -> None:
        for (kind, outcome, reason), count in outcomes.items():
            self.events.labels(kind or "unknown", outcome, reason).inc(count)

    def observe_usage(self, exact: Mapping[Priced, Decimal], offices: Iterable[str]) -> None:
        used = []
        for (element, jurisdiction, rate, unit, state), quantity in exact.items():
            billed = quantity / UNITS_PER_BILLED[unit]
            amount = billed * Decimal(rate or 0)
            entry = "credit" if (amount or billed) < 0 else "charge"
            self.amount.labels(element, jurisdiction, entry).inc(abs(float(amount)))
            # Each state's tariff has components of its own.
            used.append(((unit, jurisdiction, entry, state), element, abs(billed)))
        for ((unit, jurisdiction, entry, _), element), billed in counted_once(used).items():
            if counter := {"ms": self.minutes, "query": self.queries}.get(unit):
                counter.labels(element, jurisdiction, entry).inc(float(billed))
        for office in offices:
            self.office_seen.labels(office).set_to_current_time()

    def observe_closes(self, periods: Iterable[str]) -> None:
        if last := max(periods, default=None):
            end = days_of(last).until + timedelta(days=1)
            self.closed_through.set(datetime(end.year, end.month, end.day, tzinfo=UTC).timestamp())

    def observe_latency(self, sent_ms: Iterable[int]) -> None:
        now = time.time()
        for at in sent_ms:
            if at > 0:
                self.latency.observe(max(0.0, now - at / 1000))

    def use_config(self, config_hash: str) -> None:
        self.config.clear()
        self.config.labels(config_hash).set(1)

    def _counter(self, name: str, text: str, *labels: str) -> Counter:
        return Counter(f"access_rater_{name}", text, labels, registry=self.registry)

    def _gauge(self, name: str, text: str, *labels: str) -> Gauge:
        return Gauge(f"access_rater_{name}", text, labels, registry=self.registry)

    def _histogram(self, name: str, text: str, *labels: str) -> Histogram:
        name = f"access_rater_{name}"
        return Histogram(name, text, labels, registry=self.registry, buckets=_SECONDS)
