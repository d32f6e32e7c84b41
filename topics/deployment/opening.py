"""Compares a deployment with its record, and brings the record up to date."""

import asyncio
import logging
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from copy import deepcopy
from dataclasses import dataclass, field

from aiokafka.errors import KafkaError

from rating.errors import ConfigError, OperatingError
from topics.client.cluster import Cluster, is_denied
from topics.client.make_up import Deployment
from topics.deployment.adoption import adopt, as_found, has_run
from topics.deployment.creation import create_topics
from topics.deployment.faults import Damaged, Fault, find_faults, uneven
from topics.deployment.layout import Layout, read_layout
from topics.deployment.record import Copies
from topics.deployment.settings import (
    DEFAULT_PARTITIONS,
    TopicSettings,
    check_settings,
    read_settings,
)

log = logging.getLogger(__name__)

_SECOND_LOOK_SECONDS = 0.5


@dataclass
class Findings:
    layout: Layout
    copies: Copies
    deployment: Deployment | None = None  # None where no worker has run and nothing is recorded
    faults: list[Fault] = field(default_factory=list)


async def examine(cluster: Cluster) -> Findings:
    """Writes nothing. A fault must be seen twice, since brokers learn of a change in turn."""
    findings = await _look(cluster)
    seen: list[Fault] = []
    while findings.faults and findings.faults != seen:
        await asyncio.sleep(_SECOND_LOOK_SECONDS)
        seen, findings = findings.faults, await _look(cluster)
    if findings.deployment is not None:
        cluster.known, cluster.partitions = findings.deployment, findings.deployment.partitions
    return findings


async def find(cluster: Cluster) -> Findings:
    """As `examine`, for a deployment that must exist but may be damaged."""
    findings = await examine(cluster)
    if findings.deployment is None:
        if not (width := cluster.widths[cluster.topics.routed]):
            raise _no_deployment(cluster)
        cluster.partitions = width
    return findings


async def establish(cluster: Cluster, settings: TopicSettings | None = None) -> None:
    """Refuses a damaged deployment. Makes the topics that are new to a sound one, and records them.

    Only with `settings` is a new deployment made. A user who may not make or record a topic
    leaves that to a worker.
    """
    findings = await examine(cluster)
    layout, deployment = findings.layout, findings.deployment
    if findings.faults:
        if deployment is not None and findings.copies.deployment is None:
            with _if_allowed():  # later traffic could hide what an adoption has found
                await findings.copies.write(cluster, deployment)
        raise Damaged(findings.faults)
    if settings is None and deployment is None and cluster.topics.routed not in layout.topics:
        raise _no_deployment(cluster)

    counts = _counts(cluster, layout)
    width = max(counts.values(), default=settings and settings.partitions) or DEFAULT_PARTITIONS
    if settings is not None:
        _check_asked(settings.partitions, deployment.partitions if deployment else width, width)
        actual = await read_settings(cluster, list(layout.topics))
        for warning in check_settings(cluster, layout, actual, settings, strict=not deployment):
            log.warning("%s", warning)
    if missing := [name for name in cluster.topics.keeping if name not in layout.topics]:
        with _if_allowed(otherwise_fail=deployment is None and width not in counts.values()):
            layout = await create_topics(
                cluster, layout, missing, width, settings or TopicSettings()
            )
        # Whoever made some of them at the same time may have asked for another count.
        if faults := _uneven(cluster, layout):
            raise Damaged(faults)
    deployment = deployment or as_found(cluster.topics, layout)
    deployment.topic_ids |= layout.ids
    cluster.known, cluster.partitions = deployment, deployment.partitions
    if all(name in layout.topics for name in deployment.topic_ids.keys() & set(missing)):
        with _if_allowed():
            await findings.copies.write(cluster, deployment)


def _no_deployment(cluster: Cluster) -> OperatingError:
    return OperatingError(
        f"{cluster.connection.servers} has no deployment with the prefix "
        f"{cluster.topics.prefix!r}. Start a worker first, or check --prefix."
    )


async def _look(cluster: Cluster) -> Findings:
    topics, copies, may_read = cluster.topics, Copies(), False
    await read_layout(cluster)
    with _if_allowed():
        copies, may_read = await Copies.read(cluster), True
    layout = await read_layout(cluster)  # after the record, so that it is no older
    deployment, known = copies.deployment, cluster.known

    if deployment is None and known is not None:
        # With the same topic and no record on it, Kafka has been put back to before the record.
        if not may_read or known.topic_ids.get(topics.runs) != layout.ids.get(topics.runs):
            deployment = deepcopy(known)
    elif deployment is not None and _is_copied(deployment, layout, cluster):
        deployment.topic_ids |= layout.ids
        await adopt(cluster, deployment)
    if deployment is None and await has_run(cluster):
        deployment = as_found(topics, layout)
        if may_read:
            if (await Copies.read(cluster)).deployment:  # its first worker has only now begun
                return await _look(cluster)
            await adopt(cluster, deployment)
    if deployment is None:
        return Findings(layout, copies, None, _uneven(cluster, layout))
    return Findings(layout, copies, deployment, await find_faults(cluster, deployment, layout))


def _is_copied(deployment: Deployment, layout: Layout, cluster: Cluster) -> bool:
    """Every topic is another, and yet the record is on them: a mirror has brought them here."""
    recorded = {n: was for n, was in deployment.topic_ids.items() if n in cluster.topics.keeping}
    return all(layout.ids.get(name, was) != was for name, was in recorded.items())


def _counts(cluster: Cluster, layout: Layout) -> dict[str, int]:
    """The record has one partition in use, so its own topic may have any number."""
    own = cluster.topics.deployment
    return {name: topic.partitions for name, topic in layout.topics.items() if name != own}


def _uneven(cluster: Cluster, layout: Layout) -> list[Fault]:
    counts = _counts(cluster, layout)
    usual = Counter(counts.values()).most_common(1)
    return uneven(counts, cluster.topics.prefix, usual[0][0]) if usual else []


def _check_asked(asked: int | None, partitions: int, width: int) -> None:
    if asked not in (None, partitions, width):
        raise ConfigError(
            f"--partitions is {asked}, but the existing topics have {partitions}, and a deployment "
            "keeps its count for life. Drop the option, or use a new --prefix."
        )
    if width > partitions:
        log.warning(
            "the topics have been given %d partitions. Input is read from all of them, but the "
            "work stays shared among the first %d "
            "(`access-rater manual operating#adding-partitions`).",
            *(width, partitions),
        )


@contextmanager
def _if_allowed(*, otherwise_fail: bool = False) -> Iterator[None]:
    try:
        yield
    except KafkaError as error:
        if otherwise_fail or not is_denied(error):
            raise
