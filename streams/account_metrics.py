"""Metrics of customers' accounts. Commands write the entries, so each worker follows them all."""

import asyncio
import logging
from typing import NoReturn, get_args

from aiokafka.errors import KafkaError
from prometheus_client import CollectorRegistry, Gauge

from rating.errors import OperatingError
from rating.receivables.entries import Kind
from topics.client.accounts import EntryReader
from topics.client.cluster import Cluster

log = logging.getLogger(__name__)

_POLL_SECONDS = 5


def account_gauges(registry: CollectorRegistry) -> tuple[Gauge, Gauge, Gauge]:
    """Registers and returns the count of entries, their dollars, and the last payment's time."""

    def gauge(name: str, text: str, *labels: str) -> Gauge:
        return Gauge(f"access_rater_account_{name}", text, labels, registry=registry)

    entries = gauge("entries", "Entries recorded so far", "kind")
    dollars = gauge("entry_dollars", "Their amounts", "kind")
    paid_at = gauge("last_payment_timestamp_seconds", "When a payment was last recorded")
    for kind in get_args(Kind):
        entries.labels(kind)
        dollars.labels(kind)
    return entries, dollars, paid_at


async def follow_accounts(cluster: Cluster, registry: CollectorRegistry) -> NoReturn:
    entries, dollars, paid_at = account_gauges(registry)
    reader = EntryReader(cluster)
    while True:
        await asyncio.sleep(_POLL_SECONDS)
        try:
            async for entry in reader.read():
                entries.labels(entry.kind).inc()
                dollars.labels(entry.kind).inc(float(entry.amount))
                if entry.kind == "payment":
                    paid_at.set(entry.recorded_at.timestamp())
        except (KafkaError, OperatingError) as error:
            log.debug("could not read the accounts, and will try again: %r", error)
