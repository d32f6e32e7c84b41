"""A real Apache Kafka on loopback, with no Docker."""

from access_rater.hosting.local_kafka.cluster import LocalKafka
from access_rater.hosting.local_kafka.errors import BrokerUnavailable
from access_rater.hosting.local_kafka.ports import free_port

__all__ = ["BrokerUnavailable", "LocalKafka", "free_port"]
