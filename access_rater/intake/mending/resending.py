"""What `publish` does about a file that was sent before its source was mended."""

import logging
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from aiokafka.errors import KafkaError

from access_rater.intake.mending.charges import Charges
from access_rater.intake.mending.earlier_settings import EarlierSettings, read_settings_history
from access_rater.intake.mending.items import Item, Items
from access_rater.intake.mending.matching import MatchedRow, RowMatcher
from access_rater.intake.mending.rows import can_be_read_again
from access_rater.sources import Source
from rating.config import Config
from rating.errors import OperatingError
from rating.identity import key_of
from rating.inputs import Readable, Received
from rating.outcomes import Rated
from rating.rater import Rater
from rating.wording import counted
from topics.client.cluster import Cluster, is_denied
from topics.client.configurations import store_config
from topics.client.suspense import open_items
from topics.deployment.catching_up import backlog, catch_up, has_worker
from topics.deployment.runs import Run, open_run
from topics.formats.decoding import read

log = logging.getLogger(__name__)

# The rater alone cannot tell whether one of these would be suspended again.
_UNKNOWN_TO_THE_RATER = frozenset({"conflict", "future_dated", "too_old"})
_FRESH_SECONDS = 60


class Resending:
    """Keeps a file that is sent again from being billed twice, and closes its earlier items.

    `is_behind` says that input from before this sending has yet to be rated.
    """

    def __init__(
        self,
        cluster: Cluster,
        config: Config,
        source: Source,
        earlier_settings: list[EarlierSettings],
        items: Items,
        *,
        is_behind: bool = False,
    ) -> None:
        self.superseded: set[Item] = set()
        self.matcher = RowMatcher(source, earlier_settings, items, self._load_charges)
        self._cluster, self._config, self._source = cluster, config, source
        self._has_earlier_settings = bool(earlier_settings)
        self._is_behind, self._has_waited = is_behind, False
        self._rater = Rater(config)
        self._charges: Charges | None = None
        self._made_at = time.monotonic()

    @property
    def is_stale(self) -> bool:
        return time.monotonic() - self._made_at > _FRESH_SECONDS

    async def sift(self, records: list[Received]) -> list[Received]:
        """Returns the records that can be sent, and notes the items that they supersede."""
        if not self._has_earlier_settings and not self.matcher.items.all:
            return records
        kept = []
        for record in records:
            if self.matcher.may_have_been_sent(record) and not self._has_waited:
                await self._prepare(record)
            row = self.matcher.row_of(record)
            if await self.matcher.safe_to_send(row):
                kept.append(record)
                self.superseded.update(i for i in row.items if self._supersedes(row, i))
        return kept

    async def finish(self) -> list[str]:
        """Once Kafka has what was sifted, closes the items that it supersedes. Returns notices."""
        notices = list(self.matcher.notices())
        self.matcher.close()
        if count := len(self.superseded):
            items = counted(count, "earlier suspense item")
            notice = f"To close {items} of these records, publish again with a worker running."
            try:
                if await has_worker(self._cluster):
                    async with open_run(self._cluster, "publish", self._config) as run:
                        closed = await self.close_items(run)
                    items = counted(closed, "earlier suspense item")
                    notice = f"Closed {items} of these records."
            except (OperatingError, KafkaError) as error:
                log.warning("%s", error)
            self.superseded.clear()
            notices.append(notice)
        return notices

    async def close_items(self, run: Run) -> int:
        """Closes the superseded items that no other command has closed, and counts them."""
        wanted = {(i.closing.origin, i.closing.attempt): i for i in self.superseded}
        count = 0
        async for _, still_open in open_items(self._cluster):
            if item := wanted.get((still_open.origin, still_open.attempt + 1)):
                await run.correct(item.partition, item.closing)
                count += 1
        return count

    def close(self) -> None:
        self.matcher.close()
        if self._charges:
            self._charges.close()

    def _supersedes(self, row: MatchedRow, item: Item) -> bool:
        """Returns whether the record replaces the item. It does not if it would fail as before."""
        record = row.record
        if row.earlier or not item.is_same_as(record):
            return True
        if item.closing.was in _UNKNOWN_TO_THE_RATER:
            return False
        now = read(record)
        return isinstance(now, Readable) and isinstance(self._rater.rate(now, key_of(now)), Rated)

    async def _prepare(self, record: Received) -> None:
        self._has_waited = True
        if not can_be_read_again(Path(record.origin.file or "-")):
            log.warning(
                "[sources.%s] has changed since these calls were made, and they are in no file "
                "that can be read twice. If they were sent before, some may be billed again.",
                self._source.name,
            )
        if self._is_behind and await has_worker(self._cluster):
            await self._catch_up()
            self.matcher.items = await items_of(self._cluster, self._source)

    async def _catch_up(self) -> None:
        await catch_up(self._cluster)
        self._is_behind = False

    async def _load_charges(self) -> Charges:
        if self._charges is None:
            if self._is_behind:
                log.warning(
                    "[sources.%s] now gives these records other identities, so what was sent "
                    "before must be rated first, or they might be billed twice.",
                    self._source.name,
                )
                await self._catch_up()
            self._charges = Charges()
            await self._charges.load(self._cluster, self._source.name)
        return self._charges


async def start_resending(cluster: Cluster, config: Config, source: Source | None) -> Resending:
    """Returns a Resending. With no source, or for a user who may only write, it checks nothing."""
    if source is not None:
        with _unless_denied():
            history = await read_settings_history(cluster, config, source.name)
            is_behind = bool(history.earlier) and await backlog(cluster) > 0
            items = await items_of(cluster, source)
            if not history.has_present:  # No worker may ever see these settings.
                with _unless_denied():
                    await store_config(cluster, config)
            return Resending(cluster, config, source, history.earlier, items, is_behind=is_behind)
    return Resending(cluster, config, Source(), [], Items())


@contextmanager
def _unless_denied() -> Iterator[None]:
    try:
        yield
    except KafkaError as error:
        if not is_denied(error):
            raise


async def items_of(cluster: Cluster, source: Source) -> Items:
    items = Items()
    async for partition, item in open_items(cluster):
        if item.origin.file is not None and item.origin.source in (source.name, None):
            items.add(partition, item)
    return items
