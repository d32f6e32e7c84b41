from access_rater.console.plan import Plan
from access_rater.console.settings import WebSettings
from access_rater.hosting.local_kafka import free_port
from topics.client.connection import Connection
from topics.deployment.setup import TopicSettings


def plan_in(folder, servers=None):
    """With no `servers`, its Kafka is a port on which nothing listens."""
    servers = servers or f"127.0.0.1:{free_port()}"
    return Plan(folder, Connection(servers), "access.", TopicSettings(), folder, WebSettings())
