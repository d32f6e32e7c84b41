"""The settings of a local node, and the file that Kafka reads them from."""

from collections.abc import Mapping, Sequence

from access_rater.hosting.local_kafka.ports import LOOPBACK

# Relative to the node's folder, so that a data folder can be moved and may have any name.
LOG_DIR = "data"


def node_properties(node: int, port: int, controller_ports: Sequence[int]) -> dict[str, object]:
    """Returns the settings of one of len(controller_ports) nodes, each a broker and controller."""
    replicas = min(len(controller_ports), 3)
    in_sync = max(replicas - 1, 1)
    voters = [f"{voter}@{LOOPBACK}:{at}" for voter, at in enumerate(controller_ports)]
    listeners = [
        f"PLAINTEXT://{LOOPBACK}:{port}",
        f"CONTROLLER://{LOOPBACK}:{controller_ports[node]}",
    ]
    return {
        "node.id": node,
        "process.roles": "broker,controller",
        "log.dirs": LOG_DIR,
        "listeners": ",".join(listeners),
        "listener.security.protocol.map": "PLAINTEXT:PLAINTEXT,CONTROLLER:PLAINTEXT",
        "inter.broker.listener.name": "PLAINTEXT",
        "controller.listener.names": "CONTROLLER",
        "controller.quorum.voters": ",".join(voters),
        "default.replication.factor": replicas,
        "min.insync.replicas": in_sync,
        "offsets.topic.num.partitions": 3,
        "offsets.topic.replication.factor": replicas,
        "transaction.state.log.num.partitions": 3,
        "transaction.state.log.replication.factor": replicas,
        "transaction.state.log.min.isr": in_sync,
        "group.initial.rebalance.delay.ms": 0,
        # A killed node keeps its partitions, and cannot rejoin, until its session ends.
        "broker.heartbeat.interval.ms": 500,
        "broker.session.timeout.ms": 4000,
        # Nodes that stop together would wait to hand over to a quorum that is gone.
        "controlled.shutdown.enable": len(controller_ports) == 1,
        "num.network.threads": 2,
        "num.io.threads": 4,
        "log.cleaner.dedupe.buffer.size": 32 * 1024 * 1024,
    }


def properties_file(properties: Mapping[str, object]) -> str:
    return "".join(f"{name}={_escaped(value)}\n" for name, value in properties.items())


def _escaped(value: object) -> str:
    text = str(value).lower() if isinstance(value, bool) else str(value)
    return "".join(c if " " <= c <= "~" and c != "\\" else _unicode_escape(c) for c in text)


def _unicode_escape(character: str) -> str:
    return "".join(f"\\u{unit}" for unit in character.encode("utf-16-be").hex(" ", 2).split())
