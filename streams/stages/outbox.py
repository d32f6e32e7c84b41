"""What the rate stage publishes for one batch, encoded and summed as it is rated."""

from collections import Counter
from collections.abc import Collection, Sequence
from functools import partial

from rating.batch import Batch
from rating.batch_outcomes import Kind, net_counts
from rating.bills.traffic import mark_late
from rating.increments.rows import Rows
from rating.outcomes import Rated
from streams.metrics import Metrics, usage_in
from streams.stages.homes import pass_on
from streams.stages.monthly import keep_history
from streams.stages.sums import send_by_kind, send_by_sheet
from streams.step import Step
from topics.formats.ownership import LINES_PARTITION
from topics.formats.results import encode
from topics.names import Topics


class Outbox:
    def __init__(self, topics: Topics, step: Step, closed: Collection[str] = ()) -> None:
        """`closed` are the months that have been closed. It may grow during the step."""
        self._outcomes: Counter[Kind] = Counter()
        self._superseded: Counter[str] = Counter()
        self._topics = topics
        self._step = step
        self._rows = Rows()
        self._closed = closed

    @property
    def counts(self) -> Counter[str]:
        return net_counts(self._outcomes, self._superseded)

    def take(self, batch: Batch) -> None:
        """Moves the outcomes of inputs out of the batch."""
        step, topics = self._step, self._topics
        if step.partition == LINES_PARTITION:
            keep_history(batch.rated, step)
        self._outcomes.update(batch.kinds())
        self._superseded.update(batch.superseded)
        last_closed = max(self._closed, default="")
        mark_late(batch.rated, last_closed)
        self._rows.add(batch.rated, last_closed)
        self._publish(batch.rated)
        step.send_many(topics.skipped, [(None, encode(r)) for r in batch.skipped])
        step.send_many(topics.suspense, [(None, encode(r)) for r in batch.suspended])
        if batch.handed or batch.passed:
            pass_on(batch, step, topics)
        batch.clear()

    def add_charges(self, records: Sequence[Rated]) -> None:
        """Of a month, which no event's count stands behind."""
        self._rows.add(records, counted=False)
        self._publish(records)

    def _publish(self, records: Sequence[Rated]) -> None:
        encoded = [(record.key.encode(), encode(record)) for record in records]
        self._step.send_many(self._topics.rated, encoded)

    def send_sums(self, metrics: Metrics, *, for_older: bool = False) -> None:
        """Only a summary waits for the commit, so that the batch's sums can be let go of."""
        step, rows = self._step, self._rows.in_order()
        step.after_commit.append(partial(metrics.observe_outcomes, self._outcomes))
        step.after_commit.append(partial(metrics.observe_usage, *usage_in(rows)))
        (send_by_sheet if for_older else send_by_kind)(rows, step, self._topics.sums)
