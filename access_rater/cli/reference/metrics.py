"""The page of metrics, made from a worker's registry."""

from collections.abc import Iterator
from typing import NamedTuple

from prometheus_client.metrics import MetricWrapperBase

from access_rater.cli.reference.markdown import code, table
from access_rater.cli.reference.meanings import METRICS
from streams.account_metrics import account_gauges
from streams.metrics import Metrics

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
    account_gauges(registry)
    for collector in registry._collector_to_names:
        if isinstance(collector, MetricWrapperBase):
            (family,) = collector.describe()
            name = f"{family.name}_total" if family.type == "counter" else family.name
            yield Metric(name.removeprefix(_PREFIX), family.type, tuple(collector._labelnames))
