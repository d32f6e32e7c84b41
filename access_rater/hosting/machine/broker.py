"""The broker as one machine runs it, and the ports that `serve` takes."""

import shutil
import time
from dataclasses import dataclass, replace

from access_rater.hosting.local_kafka import BrokerUnavailable, LocalKafka, free_port
from access_rater.hosting.local_kafka.ports import require_free
from access_rater.hosting.machine.home import Home
from rating.errors import ConfigError, OperatingError

BROKER_SETTINGS = {
    # There is no second copy, so nothing is confirmed until it is on the disk.
    "log.flush.interval.messages": 1,
    # A sender's mistyped topic must fail, and not collect calls that no worker reads.
    "auto.create.topics.enable": False,
    # After a crash Kafka reads each partition's last segment through.
    "log.segment.bytes": 128 * 1024 * 1024,
    # Else Kafka writes a record twice a second to say that nothing has happened.
    "metadata.max.idle.interval.ms": 0,
}
_START_SECONDS = 1800
_PORT_SECONDS = 2
_START_BYTES = 50_000_000


@dataclass(frozen=True, slots=True)
class Ports:
    kafka: int
    console: int
    controller: int | None = None


def durable_kafka(home: Home, ports: Ports) -> LocalKafka:
    return LocalKafka(
        home.kafka,
        ports.kafka,
        settings=BROKER_SETTINGS,
        controller_port=ports.controller,
        start_seconds=_START_SECONDS,
    )


def require_room(home: Home) -> None:
    """Refuses a full disk: a Kafka that starts on one goes on failing after space is freed."""
    if (free := shutil.disk_usage(home.path).free) < _START_BYTES:
        raise OperatingError(
            f"Kafka cannot start, because the disk of {home.path} is full ({free // 10**6} MB "
            "free). Nothing is lost. Free some space, but delete nothing in that folder."
        )


def checked(ports: Ports) -> Ports:
    """Refuses a port that cannot be had, and picks the controller's if none is given."""
    given = {
        "--kafka-port": ports.kafka,
        "--port": ports.console,
        "--controller-port": ports.controller,
    }
    for option, port in given.items():
        if port is not None:
            if list(given.values()).count(port) > 1:
                raise ConfigError(f"{option} {port} is given for two things. Choose another.")
            _await_free(option, port)
    controller = ports.controller
    while controller in (None, ports.kafka, ports.console):
        controller = free_port()
    return replace(ports, controller=controller)


def _await_free(option: str, port: int) -> None:
    """Waits briefly for a port, since a killed `serve`'s processes take a moment to free it."""
    deadline = time.monotonic() + _PORT_SECONDS
    while True:
        try:
            return require_free(port)
        except BrokerUnavailable as error:
            if time.monotonic() > deadline:
                raise ConfigError(f"{option}: {error}") from None
        time.sleep(0.1)
