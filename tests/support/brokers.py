"""Ways for a test to get a real Kafka."""

import gc
import warnings
from contextlib import closing, contextmanager

import docker

from access_rater.hosting.local_kafka import BrokerUnavailable
from access_rater.hosting.local_kafka.cache import cached
from access_rater.hosting.local_kafka.jars import locked_jars
from access_rater.hosting.local_kafka.java import find_java
from tests.support.programs import give_up

IMAGE = "confluentinc/cp-kafka:7.9.1"

# Kafka's defaults would have every fault wait for a timer.
SHORT_TIMERS = {
    "group.min.session.timeout.ms": 1000,
    "log.cleaner.backoff.ms": 200,
    "transaction.abort.timed.out.transaction.cleanup.interval.ms": 1000,
}


def require_local_kafka():
    """Skips the test where Java or the jars cannot be had; under CI=true, fails it."""
    try:
        find_java()
        cached(locked_jars())
    except BrokerUnavailable as error:
        give_up(f"No Kafka broker: {error}")


def docker_answers():
    # The Docker client leaves its socket open when no engine is there.
    with warnings.catch_warnings(action="ignore", category=ResourceWarning):
        answered = _ping_docker()
        gc.collect()
    return answered


def _ping_docker():
    try:
        with closing(docker.from_env(timeout=3)) as engine:
            return engine.ping()
    except (docker.errors.DockerException, OSError):
        return False


@contextmanager
def container_broker():
    from testcontainers.community.kafka import KafkaContainer

    container = (
        KafkaContainer(IMAGE)
        .with_kraft()
        .with_env("KAFKA_TRANSACTION_STATE_LOG_NUM_PARTITIONS", "3")
        .with_env("KAFKA_TRANSACTION_STATE_LOG_REPLICATION_FACTOR", "1")
        .with_env("KAFKA_TRANSACTION_STATE_LOG_MIN_ISR", "1")
    )
    with container:
        yield container.get_bootstrap_server()
