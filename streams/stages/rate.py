"""Rate: drops duplicates, measures and prices, and passes on partial sums."""

from collections import Counter
from collections.abc import Callable, Sequence
from datetime import UTC, date, datetime
from functools import partial

from rating.activity import tally_days
from rating.batch import Batch
from rating.expiry import last_expired_month
from rating.outcomes import Rated
from rating.totals import sum_shares
from streams.configs import Configs
from streams.metrics import Metrics
from streams.stages.claims import drop_claims, store_claims, sweep_packs
from streams.stages.corrections import correct
from streams.stages.monthly import issue_charges, keep_history, keep_terms
from streams.step import Step
from topics.decoding import read
from topics.fetching import Chunk
from topics.messages import (
    Charges,
    Corrections,
    Events,
    MonthClosed,
    MonthTerms,
    Sums,
    Sweep,
    read_for_rate,
)
from topics.names import Topics
from topics.ownership import LINES_PARTITION, customer_partition
from topics.results import encode
from topics.status import RateStatus
from topics.stored import pack

_STATUS = b"status"
_SUMS_PER_MESSAGE = 200
_LATENCY_SAMPLE = 64


class Rate:
    pace_seconds = 0.1

    def __init__(
        self,
        topics: Topics,
        configs: Configs,
        metrics: Metrics,
        clock: Callable[[], datetime] = lambda: datetime.now(UTC),
    ) -> None:
        self.stage = topics.rate
        self._topics = topics
        self._configs = configs
        self._metrics = metrics
        self._clock = clock

    def process(self, chunks: Sequence[Chunk], step: Step) -> None:
        (chunk,) = chunks
        if not chunk.records:
            return
        status = step.get(_STATUS, RateStatus) or RateStatus()
        now, rater = self._clock(), self._configs.current
        self._expire(status, rater.day_of(now), step)
        batch = Batch(step.state, now, status.floor)
        sent_ms: list[int] = []
        charges: list[Rated] = []
        for record in chunk.records:
            match read_for_rate(record.value):
                case Events(records):
                    batch.rate([read(received) for received in records], rater)
                    sent_ms += (received.sent_ms for received in records[::_LATENCY_SAMPLE])
                case Corrections() as order:
                    correct(order, batch, self._configs.named(order.config), step, self._topics)
                case Charges() as monthly:
                    charges += issue_charges(monthly, step)
                case MonthTerms() as terms:
                    keep_terms(terms, step)
                case MonthClosed(period, day):
                    status.closes.setdefault(period, day)
                case Sweep():
                    if sweep_packs(status.floor, step):
                        step.send(self._topics.routed, None, pack(Sweep()))

        store_claims(batch.claims, chunk.start, step)
        if step.partition == LINES_PARTITION:
            keep_history(batch.rated, step)
        self._count(batch, status, step)
        batch.rated += charges  # after the count, since they are not inputs
        self._publish(batch, step)
        step.after_commit.append(partial(self._metrics.observe_latency, sent_ms))

    def _expire(self, status: RateStatus, today: date, step: Step) -> None:
        """The floor is committed with the first deletion, so no forgotten month can be rated."""
        months = self._configs.current.config.company.remember_months
        if (floor := last_expired_month(status.closes, months, today)) > status.floor:
            status.floor = floor
            drop_claims(floor, step)
            step.send(self._topics.routed, None, pack(Sweep()))

    def _publish(self, batch: Batch, step: Step) -> None:
        topics, here = self._topics, step.partition
        step.sends[topics.rated, here] += [(r.key.encode(), encode(r)) for r in batch.rated]
        step.sends[topics.skipped, here] += [(None, encode(r)) for r in batch.skipped]
        step.sends[topics.suspense, here] += [(None, encode(r)) for r in batch.suspended]

        sheets, days = sum_shares(batch.rated), tally_days(batch.rated)
        owned = [Sums([], []) for _ in range(step.partitions)]
        for sheet in sheets:
            owned[customer_partition(sheet.customer, step.partitions)].sheets.append(sheet)
        for day in days:
            owned[customer_partition(day.customer, step.partitions)].days.append(day)
        for owner, sums in enumerate(owned):
            for at in range(0, max(len(sums.sheets), len(sums.days)), _SUMS_PER_MESSAGE):
                some = slice(at, at + _SUMS_PER_MESSAGE)
                step.send(topics.sums, None, pack(Sums(sums.sheets[some], sums.days[some])), owner)
        step.after_commit.append(partial(self._metrics.observe_usage, sheets, days))

    def _count(self, batch: Batch, status: RateStatus, step: Step) -> None:
        status.counts = dict(Counter(status.counts) + batch.counts())
        step.put(_STATUS, status)
        step.send(self._topics.status, _STATUS, pack(status))
        step.after_commit.append(partial(self._metrics.observe_outcomes, batch.outcomes()))
        step.after_commit.append(partial(self._metrics.observe_closes, status.closes))
