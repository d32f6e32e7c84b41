"""The changes that bring one month's published charges into line with what is now known."""

import asyncio
import zlib
from collections import Counter, defaultdict
from collections.abc import AsyncIterator, Iterator
from itertools import islice

from msgspec import structs

from access_rater.history.line_tables import read_issued
from rating.config import Config
from rating.end_user.charges import MonthlyCharge, sheet_of
from rating.end_user.days import Month
from rating.totals import Sheet
from topics.client.cluster import Cluster
from topics.deployment.runs import Run
from topics.formats.messages import Charges, MonthTerms
from topics.formats.ownership import LINES_PARTITION, customer_partition
from topics.formats.stored import pack, unpack

_BYTES_PER_ORDER = 300_000
_ORDERS_PER_COMMIT = 8


class MonthPlan:
    """Holds its charges compressed, an order's worth at a time."""

    def __init__(self, cluster: Cluster, terms: MonthTerms, *, issued_before: bool) -> None:
        self.terms = terms
        self._cluster = cluster
        self._issued_before = issued_before
        self._configs: dict[str, Config] = {}
        self._filling: defaultdict[tuple[str, int], list[bytes]] = defaultdict(list)
        self._sizes: Counter[tuple[str, int]] = Counter()
        self._full: list[tuple[tuple[str, int], bytes]] = []

    def add(self, customer: str, packed_charge: bytes, config: Config) -> None:
        self._configs[config.hash] = config
        order = config.hash, customer_partition(customer, self._cluster.partitions)
        self._filling[order].append(packed_charge)
        self._sizes[order] += len(packed_charge)
        if self._sizes[order] >= _BYTES_PER_ORDER:
            self._full.append((order, zlib.compress(pack(self._filling.pop(order)), 1)))
            del self._sizes[order]

    async def carry_out(self, run: Run, note: str | None) -> None:
        """Orders the charges.

        The terms go first with no digest, and last with it. So if this is cut short, the next close
        sees that the month is unfinished.
        """
        routed, period = self._cluster.topics.routed, self.terms.period
        starts = {
            name: Month(period, c.company.timezone).start for name, c in self._configs.items()
        }
        orders = (
            (routed, partition, Charges(run.id, config, note, starts[config], charges))
            for (config, partition), charges in self._batches()
        )
        await run.order([(routed, LINES_PARTITION, structs.replace(self.terms, digest=None))])
        while some := list(islice(orders, _ORDERS_PER_COMMIT)):
            await run.order(some)
        await run.order([(routed, LINES_PARTITION, self.terms)])

    async def differences(self) -> AsyncIterator[Sheet]:
        """Yields what carrying it out would add to the totals."""
        changed = set()
        for _, charges in self._batches():
            for charge in (unpack(packed, MonthlyCharge) for packed in charges):
                changed.add(charge.key)
                yield sheet_of(charge, sign=1)
            await asyncio.sleep(0)
        if self._issued_before and changed:
            issued = read_issued(self._cluster, self.terms.period)
            for packed in {key: old async for key, old in issued if key in changed}.values():
                yield sheet_of(unpack(packed, MonthlyCharge), sign=-1)

    def _batches(self) -> Iterator[tuple[tuple[str, int], list[bytes]]]:
        for order, compressed in self._full:
            yield order, unpack(zlib.decompress(compressed), list[bytes])
        yield from self._filling.items()
