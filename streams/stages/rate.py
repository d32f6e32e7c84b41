"""Rate: drops duplicates, measures and prices, and passes on partial sums."""

from collections import Counter
from collections.abc import Callable, Sequence
from datetime import UTC, date, datetime
from functools import partial

from msgspec.structs import replace

from rating.batch import Batch, slices
from rating.expiry import last_expired_month
from rating.outcomes import Rated
from streams.configs import Configs
from streams.metrics import Metrics
from streams.stages.claims import drop_claims, store_claims, sweep_packs
from streams.stages.corrections import correct
from streams.stages.homes import Partitions
from streams.stages.monthly import issue_charges, keep_terms
from streams.stages.outbox import Outbox
from streams.step import Pace, Step
from topics.client.fetching import Chunk, Limit
from topics.client.status import STATUS, RateStatus
from topics.formats.decoding import read
from topics.formats.messages import (
    Charges,
    Corrections,
    Events,
    Handover,
    MonthClosed,
    MonthTerms,
    Sweep,
    read_for_rate,
)
from topics.formats.results import decode
from topics.formats.stored import pack
from topics.names import Topics

_LATENCY_SAMPLE = 64


class Rate:
    pace = Pace(
        rank=1, batch=Limit(5000, mib=6), seconds=0.08, linger_seconds=0.15, backlog_seconds=2
    )

    def __init__(
        self,
        topics: Topics,
        configs: Configs,
        metrics: Metrics,
        clock: Callable[[], datetime] = lambda: datetime.now(UTC),
        *,
        any_older: Callable[[], bool] = lambda: False,
    ) -> None:
        self.stage = topics.rate
        self._topics = topics
        self._configs = configs
        self._metrics = metrics
        self._clock = clock
        self._any_older = any_older  # of the group's workers

    def process(self, chunks: Sequence[Chunk], step: Step) -> None:
        (chunk,) = chunks
        if not chunk.records:
            return
        status = step.get(STATUS, RateStatus) or RateStatus()
        now, rater = self._clock(), self._configs.current
        self._expire(status, rater.day_of(now), step)
        batch = Batch(step.state, now, status.floor, Partitions(step), status.closes)
        sent_ms: list[int] = []
        outbox = Outbox(self._topics, step, status.closes)
        for record in chunk.records:
            match read_for_rate(record.value):
                case Events(records):
                    for some in slices(records):
                        batch.rate([read(received) for received in some], rater)
                        outbox.take(batch)
                    sent_ms += (received.sent_ms for received in records[::_LATENCY_SAMPLE])
                case Handover(rows):
                    for row in rows:
                        batch.channels.receive(decode(row, Rated), rater)
                    outbox.take(batch)
                case Corrections() as order:
                    under = self._configs.named(order.config)
                    for items in slices(order.items):
                        correct(replace(order, items=items), batch, under, step, self._topics)
                        outbox.take(batch)
                case Charges() as monthly:
                    outbox.add_charges(list(issue_charges(monthly, step)))
                case MonthTerms() as terms:
                    keep_terms(terms, step)
                case MonthClosed(period, day):
                    status.closes.setdefault(period, day)
                case Sweep():
                    if sweep_packs(status.floor, step):
                        step.send(self._topics.routed, None, pack(Sweep()))

        store_claims(batch.claims, chunk.start, step)
        self._keep(status, outbox.counts, step)
        outbox.send_sums(self._metrics, for_older=self._any_older())
        step.after_commit.append(partial(self._metrics.observe_latency, sent_ms))

    def _expire(self, status: RateStatus, today: date, step: Step) -> None:
        """The floor is committed with the first deletion, so no forgotten month can be rated."""
        months = self._configs.current.config.company.remember_months
        if (floor := last_expired_month(status.closes, months, today)) > status.floor:
            status.floor = floor
            drop_claims(floor, step)
            step.send(self._topics.routed, None, pack(Sweep()))

    def _keep(self, status: RateStatus, counts: Counter[str], step: Step) -> None:
        status.counts = dict(Counter(status.counts) + counts)
        step.put(STATUS, status)
        step.send(self._topics.status, STATUS, pack(status))
        step.after_commit.append(partial(self._metrics.observe_closes, status.closes))
