"""Tells the workers who each subscriber is, just before a close."""

import asyncio
from collections import defaultdict
from datetime import UTC, datetime
from itertools import islice

from access_rater.history.line_tables import read_history
from rating.bills.particulars import Subscriber
from rating.bills.subscribers import subscriber_of
from rating.end_user.days import Month
from rating.notices import Notify, warning
from rating.wording import counted
from topics.deployment.runs import Run
from topics.formats.messages import Sums
from topics.formats.ownership import customer_partition
from topics.formats.stored import pack

_PER_COMMIT = 5000
_BYTES_PER_ORDER = 300_000


async def send_subscribers(run: Run, period: str, notify: Notify) -> None:
    history, _ = await read_history(run.cluster, {})
    month, now = Month(period, run.config.company.timezone), datetime.now(UTC)
    subscribers = (subscriber_of(events, month, now) for events in history.lines.values())
    by_state = [tax for tax in run.config.taxes if tax.states and tax.dates.covers(month.first)]
    stateless: list[str] = []
    while some := await asyncio.to_thread(list, islice(subscribers, _PER_COMMIT)):
        await run.order(_orders(run, some))
        stateless += (
            found.account
            for found in some
            if found.state is None
            and any(tax.is_paid_by(found.account, carrier=False) for tax in by_state)
        )
    if stateless:
        whom = f"{counted(len(stateless), 'subscriber')}, such as {min(stateless)!a}"
        notify(warning(f"No state's tax is charged to {whom}, whose lines give no `state`"))


def _orders(run: Run, subscribers: list[Subscriber]) -> list[tuple[str, int, Sums]]:
    orders: list[tuple[str, int, Sums]] = []
    filling: dict[int, Sums] = {}
    sizes: defaultdict[int, int] = defaultdict(int)
    for subscriber in subscribers:
        owner = customer_partition(subscriber.account, run.cluster.partitions)
        if owner not in filling or sizes[owner] > _BYTES_PER_ORDER:
            filling[owner], sizes[owner] = Sums([], []), 0
            orders.append((run.cluster.topics.sums, owner, filling[owner]))
        filling[owner].subscribers.append(subscriber)
        sizes[owner] += len(pack(subscriber))
    return orders
