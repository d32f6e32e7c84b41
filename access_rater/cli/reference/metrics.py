"""The page of metrics, made from a worker's registry."""

import asyncio
from collections.abc import Iterator
from contextlib import suppress
from types import SimpleNamespace
from typing import NamedTuple, cast

from prometheus_client import CollectorRegistry
from prometheus_client.metrics import MetricWrapperBase

from access_rater.cli.reference.markdown import code, table
from access_rater.cli.reference.meanings import METRICS
from streams.account_metrics import follow_accounts
from streams.metrics import Metrics
from topics.client.cluster import Cluster
from topics.names import DEFAULT_PREFIX, Topics

_PREFIX = "access_rater_"


class Metric(NamedTuple):
    name: str  # as Prometheus has it, less the prefix
    type: str
    labels: tuple[str, ...]


def blocks() -> Iterator[str]:
    yield (
        "Each worker process serves these at `/metrics`, with the usual `process_*` metrics. They "
        "move only after a commit, and start from zero with each process, so they are for watching "
        "and never for billing. No label holds anything that a sender chose."
    )
    rows = (
        (code(_PREFIX + name), kind, ", ".join(map(code, labels)), METRICS[name])
        for name, kind, labels in registered_metrics()
    )
    yield table(("Metric", "Type", "Labels", "Meaning"), rows)


def registered_metrics() -> Iterator[Metric]:
    """Yields the product's own metrics. prometheus_client has no public way to list labels."""
    registry = Metrics().registry
    asyncio.run(_register_accounts(registry))
    for collector in registry._collector_to_names:
        if isinstance(collector, MetricWrapperBase):
            (family,) = collector.describe()
            name = f"{family.name}_total" if family.type == "counter" else family.name
            yield Metric(name.removeprefix(_PREFIX), family.type, tuple(collector._labelnames))


async def _register_accounts(registry: CollectorRegistry) -> None:
    """Runs the accounts' follower to its first pause: it has made its gauges, and read nothing."""
    unconnected = cast(Cluster, SimpleNamespace(topics=Topics(DEFAULT_PREFIX)))
    with suppress(TimeoutError):
        async with asyncio.timeout(0):
            await follow_accounts(unconnected, registry)
