"""A local Kafka cluster: starts its nodes, stops them, and kills them on request."""

import time
from collections.abc import Mapping, Sequence
from contextlib import ExitStack, closing
from pathlib import Path
from typing import NoReturn, Self

from access_rater.hosting.local_kafka.cache import cached
from access_rater.hosting.local_kafka.data_dir import claimed
from access_rater.hosting.local_kafka.errors import BrokerUnavailable
from access_rater.hosting.local_kafka.jars import locked_jars
from access_rater.hosting.local_kafka.java import find_java
from access_rater.hosting.local_kafka.jvm import Jvm
from access_rater.hosting.local_kafka.node import START_TIMEOUT_S, Node
from access_rater.hosting.local_kafka.ports import LOOPBACK, free_port, require_free
from access_rater.hosting.local_kafka.properties import node_properties

_STOP_TIMEOUT_S = 15


class LocalKafka:
    """Apache Kafka on loopback, with its data in `data_dir`. Nodes are numbered from 0.

    `port` and `controller_port` are the first node's, and any other is a free one.
    `settings` add to each node's broker properties, or replace them.
    `format_arguments` go to Kafka's storage tool when the folder is new, as `--add-scram` must.
    """

    def __init__(
        self,
        data_dir: Path | str,
        port: int | None = None,
        nodes: int = 1,
        settings: Mapping[str, object] | None = None,
        format_arguments: Sequence[str] = (),
        controller_port: int | None = None,
        start_seconds: int = START_TIMEOUT_S,
    ) -> None:
        if nodes < 1:
            raise ValueError("a cluster needs at least one node")
        self.data_dir = Path(data_dir).absolute()
        self.ports = [port or free_port(), *(free_port() for _ in range(nodes - 1))]
        self._settings = dict(settings or {})
        self._format_arguments = format_arguments
        self._controller_port = controller_port
        self._start_seconds = start_seconds
        self._nodes: list[Node] = []
        self._cleanup = ExitStack()

    @property
    def bootstrap(self) -> str:
        return ",".join(f"{LOOPBACK}:{port}" for port in self.ports)

    def node(self, number: int = 0) -> Node:
        return self._nodes[number]

    def log(self, node: int = 0) -> Path:
        return self._nodes[node].log

    def __enter__(self) -> Self:
        self.start()
        return self

    def __exit__(self, *exception: object) -> None:
        self.stop()

    def start(self) -> None:
        """Returns once every node serves clients. Does nothing if already started."""
        if self._nodes:
            return
        with ExitStack() as cleanup:
            try:
                nodes = self._start_nodes(cleanup)
            except OSError as error:
                raise BrokerUnavailable(
                    f"Cannot run Kafka in {self.data_dir}: {error.strerror}. "
                    "Choose a writable data folder on a disk with free space."
                ) from error
            self._nodes, self._cleanup = nodes, cleanup.pop_all()

    def _start_nodes(self, cleanup: ExitStack) -> list[Node]:
        cluster_id = cleanup.enter_context(claimed(self.data_dir, len(self.ports)))
        for port in self.ports:
            require_free(port)
        jvm = cleanup.enter_context(closing(Jvm(find_java(), cached(locked_jars()))))
        controller_ports = [self._controller_port or free_port()]
        controller_ports += (free_port() for _ in self.ports[1:])
        nodes = []
        for number, port in enumerate(self.ports):
            properties = node_properties(number, port, controller_ports) | self._settings
            node = Node(self.data_dir / f"node-{number}", properties, jvm)
            cleanup.callback(node.kill)
            node.format_if_new(cluster_id, self._format_arguments)
            nodes.append(node)
        for node in nodes:
            node.launch()
        for node in nodes:
            node.wait_until_ready(self._start_seconds)
        return nodes

    def stop(self) -> None:
        """Stops every node. One that is slow to stop is killed, as all are on a second Ctrl-C."""
        nodes, self._nodes = self._nodes, []
        with self._cleanup:
            for node in nodes:
                node.ask_to_stop()
            deadline = time.monotonic() + _STOP_TIMEOUT_S
            for node in nodes:
                node.wait_until_stopped(deadline - time.monotonic())

    def kill(self, node: int = 0) -> None:
        """Ends a node with SIGKILL."""
        self._nodes[node].kill()

    def restart(self, node: int = 0) -> None:
        """Starts a node again on its port and data, killing it first if it runs."""
        self.kill(node)
        self._nodes[node].launch()
        self._nodes[node].wait_until_ready(self._start_seconds)

    def watch(self) -> NoReturn:
        """Blocks while every node runs, and raises BrokerUnavailable when one stops."""
        while True:
            for node in self._nodes:
                if not node.running:
                    raise node.failure("stopped")
            time.sleep(0.2)
