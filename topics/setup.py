"""Creates a deployment's missing topics, and refuses existing ones that could lose money."""

import asyncio
import logging
from collections import Counter
from dataclasses import dataclass

from aiokafka.admin import NewTopic
from aiokafka.admin.config_resource import ConfigResource, ConfigResourceType
from aiokafka.errors import TopicAlreadyExistsError, for_code

from rating.errors import ConfigError, OperatingError
from topics.cluster import Cluster
from topics.names import Keeping
from topics.record_batches import BATCH_BYTES

log = logging.getLogger(__name__)

DEFAULT_PARTITIONS = 6
_SAFE_REPLICATION = 3
_HOUR_MS = 3_600_000
_DAY_MS = 24 * _HOUR_MS
_FOREVER = -1
_APPEAR_SECONDS = 30


@dataclass(frozen=True, slots=True)
class TopicSettings:
    """For topics that have to be created. None picks the safe default."""

    partitions: int | None = None
    replication: int | None = None
    retention_days: int | None = None


async def ensure_topics(cluster: Cluster, settings: TopicSettings) -> None:
    keeping = cluster.topics.keeping
    counts = await cluster.partition_counts()
    partitions = _one_partition_count(counts, settings.partitions)
    await _check_settings(cluster, list(counts), settings)
    if missing := [name for name in keeping if name not in counts]:
        await _create(cluster, missing, partitions, settings)
        for _ in range(_APPEAR_SECONDS * 10):
            if len(counts := await cluster.partition_counts()) == len(keeping):
                break
            await asyncio.sleep(0.1)
        else:
            raise OperatingError(f"the new topics did not appear in {_APPEAR_SECONDS} seconds")
    cluster.partitions = _one_partition_count(counts, settings.partitions)
    if new_inputs := [name for name in missing if name in cluster.topics.inputs.values()]:
        # A partition is listed before its leader serves it, and until then a sender with several
        # requests in flight can lose its first batch (KAFKA-15591). Only a leader answers this.
        await cluster.end_offsets(*new_inputs)


def _one_partition_count(counts: dict[str, int], asked: int | None) -> int:
    if not counts:
        return asked or DEFAULT_PARTITIONS
    usual = Counter(counts.values()).most_common(1)[0][0]
    if odd := [f"{name} has {count}" for name, count in counts.items() if count != usual]:
        raise ConfigError(
            f"partition counts differ: {', '.join(odd)}, and the other topics have {usual}. "
            "Identities are owned by partition, so all must match. If those topics are unused, "
            "delete them and they will be made again; otherwise move to a new --prefix "
            "(docs/operating.md, 'Outgrowing the partition count')."
        )
    if asked not in (None, usual):
        raise ConfigError(
            f"--partitions is {asked}, but the existing topics have {usual}, and a deployment "
            "keeps its count for life. Drop the option, or use a new --prefix."
        )
    return usual


async def _create(
    cluster: Cluster, names: list[str], partitions: int, settings: TopicSettings
) -> None:
    brokers = len((await cluster.retrying(cluster.admin.describe_cluster))["brokers"])
    replication = settings.replication or min(_SAFE_REPLICATION, brokers)
    if replication > brokers:
        raise ConfigError(
            f"--replication is {replication}, but the cluster has {brokers} broker(s)"
        )
    keeping = cluster.topics.keeping
    common = {
        "min.insync.replicas": "2" if replication >= _SAFE_REPLICATION else "1",
        "unclean.leader.election.enable": "false",
    }
    response = await cluster.admin.create_topics(
        [
            NewTopic(
                name,
                partitions,
                replication,
                topic_configs=common | _wanted(keeping[name], settings),
            )
            for name in names
        ]
    )
    for name, code, message in response.topic_errors:
        if code not in (0, TopicAlreadyExistsError.errno):
            raise OperatingError(f"cannot create {name}: {message or for_code(code).__name__}")


def _wanted(keeping: Keeping, settings: TopicSettings) -> dict[str, str]:
    if keeping is Keeping.LATEST:
        # Kafka compacts closed segments only, so they are kept small. It keeps each transaction's
        # marker as long as a deletion, and readers must step over every one.
        return {
            "cleanup.policy": "compact",
            "segment.bytes": str(16 * 1024 * 1024),
            "segment.ms": str(_HOUR_MS),
            "delete.retention.ms": str(_HOUR_MS),
            # Else a reader could miss a key whose newer value lies past the end that it reads to.
            "min.compaction.lag.ms": str(_HOUR_MS // 4),
        }
    days = settings.retention_days if keeping is Keeping.HISTORY else None
    wanted = {
        "cleanup.policy": "delete",
        "retention.ms": str(days * _DAY_MS if days else _FOREVER),
        "retention.bytes": str(_FOREVER),
    }
    if keeping is Keeping.UNTIL_READ:
        wanted["segment.bytes"] = str(128 * 1024 * 1024)
    return wanted


async def _check_settings(cluster: Cluster, names: list[str], settings: TopicSettings) -> None:
    if not names:
        return
    keeping = cluster.topics.keeping
    resources = [ConfigResource(ConfigResourceType.TOPIC, name) for name in names]
    for response in await cluster.retrying(lambda: cluster.admin.describe_configs(resources)):
        for code, message, _, name, entries in response.resources:
            if code:
                raise OperatingError(
                    f"cannot read the settings of {name}: {message or for_code(code).__name__}"
                )
            actual = {entry[0]: entry[1] for entry in entries}
            _check_topic(name, actual, _wanted(keeping[name], settings))


def _check_topic(name: str, actual: dict[str, str], wanted: dict[str, str]) -> None:
    def remedy(key: str, value: object) -> str:
        return f"Run: kafka-configs.sh --alter --topic {name} --add-config {key}={value}"

    policy = wanted["cleanup.policy"]
    if actual["cleanup.policy"] != policy:
        raise ConfigError(
            f"{name} has cleanup.policy={actual['cleanup.policy']}, under which Kafka would "
            f"discard records that billing needs. {remedy('cleanup.policy', policy)}"
        )
    for key in ("retention.ms", "retention.bytes"):
        if key in wanted and int(actual[key]) != _FOREVER:
            needed = int(wanted[key])
            if needed == _FOREVER or int(actual[key]) < needed:
                message = "%s has %s=%s, so records that audits and rerating need will expire. %s"
                log.warning(message, name, key, actual[key], remedy(key, needed))
    if int(actual["max.message.bytes"]) < BATCH_BYTES:
        log.warning("%s may refuse a full batch. %s", name, remedy("max.message.bytes", 2**20))
