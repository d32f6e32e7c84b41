"""Ports on the loopback interface."""

import errno
import itertools
import secrets
import socket

from access_rater.hosting.local_kafka.errors import BrokerUnavailable

LOOPBACK = "127.0.0.1"

# Below the range that systems give to outgoing connections, so that no client takes
# a node's port while the node is starting or down.
_PORTS = range(20_000, 32_000)
_turns = itertools.count(secrets.randbelow(len(_PORTS)))


def free_port() -> int:
    """Returns a port that nothing listens on, and that recent calls have not returned."""
    for _ in _PORTS:
        port = _PORTS[next(_turns) % len(_PORTS)]
        if _refusal(port) is None:
            return port
    raise BrokerUnavailable(
        f"No port from {_PORTS[0]} to {_PORTS[-1]} can be opened on {LOOPBACK}. "
        "Check that the loopback interface is up."
    )


def require_free(port: int) -> None:
    refusal = _refusal(port)
    if refusal is None:
        return
    if refusal.errno == errno.EADDRINUSE:
        raise BrokerUnavailable(
            f"Port {port} is taken. Stop the program that listens on it, or choose another port."
        )
    raise BrokerUnavailable(f"Cannot open port {port}: {refusal.strerror}. Choose another port.")


def _refusal(port: int) -> OSError | None:
    with socket.socket() as probe:
        # As Kafka does: connections that linger from an earlier run do not hold the port.
        probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        try:
            probe.bind((LOOPBACK, port))
        except OSError as error:
            return error
    return None
