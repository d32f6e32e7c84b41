"""The folder that holds a one-machine deployment, and who is using it."""

import logging
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from access_rater.support.files import writing_durably
from access_rater.support.locks import is_locked, try_lock
from rating.errors import ConfigError, OperatingError

log = logging.getLogger(__name__)

FORMAT_VERSION = 1

# Within the deployment's folder.
FORMAT = "FORMAT"
KAFKA_CLUSTER = "kafka/cluster"
KAFKA_DATA = "kafka/node-0/data"
KAFKA_IDENTITY = f"{KAFKA_DATA}/meta.properties"
WATCHERS = "watchers"
COMPANY_COPY = "company-copy"


class Home:
    def __init__(self, path: Path) -> None:
        self.path = path.absolute()
        self.lock = self.path / "serve.lock"
        self.restoring = self.path / "restoring"
        # All that matters is in one folder, so that a restore puts it in place in one step.
        self.deployment = self.path / "deployment"
        self.kafka = self.deployment / "kafka"
        self.worker = self.deployment / "worker"
        self.watchers = self.deployment / WATCHERS
        self.company_copy = self.deployment / COMPANY_COPY
        self.snapshots = self.deployment / "snapshots"

    @contextmanager
    def exclusive_lock(self) -> Iterator[None]:
        """Holds the home for one `serve` or `restore` at a time. It waits for a backup to end."""
        self.path.mkdir(parents=True, exist_ok=True)
        with self.lock.open("ab") as file:
            looks = 0
            while not try_lock(file):
                if self.in_use():
                    raise ConfigError(
                        f"Another `serve` or `restore` is using {self.path}. "
                        "Stop it, or give another --home."
                    )
                if (looks := looks + 1) == 5:
                    log.warning("waiting for a backup of %s to finish", self.path)
                time.sleep(0.2)
            yield

    @contextmanager
    def shared_lock(self) -> Iterator[bool]:
        """Keeps `serve` from starting during the block. Yields False if it is running already."""
        if not self.lock.exists():
            self.lock.touch()
        with self.lock.open("rb") as file:
            yield try_lock(file, shared=True)

    def in_use(self) -> bool:
        return self.lock.exists() and is_locked(self.lock)

    def note_broker(self, address: str) -> None:
        self.lock.write_text(address)

    def broker(self) -> str:
        """Returns the address at which commands reach the `serve` that runs here."""
        if not self.in_use() or not (address := self.lock.read_text()):
            raise OperatingError(
                f"`access-rater serve` is not running with --home {self.path}. "
                "Start it, or check --home."
            )
        return address

    def holds_a_deployment(self) -> bool:
        """Returns whether there is one. Refuses one that is incomplete or of another format.

        Going on with such a folder would silently start the books afresh.
        """
        if self.restoring.exists():
            raise ConfigError(
                f"A restore into {self.path} has not finished. Run `access-rater restore` again."
            )
        try:
            version = (self.deployment / FORMAT).read_text(errors="replace").strip()
        except FileNotFoundError:
            return False
        if version != str(FORMAT_VERSION):
            raise ConfigError(
                f"{self.deployment} is in format {version[:20]!r}, and this release reads "
                f"{FORMAT_VERSION}. Run the release that wrote it."
            )
        for name in (KAFKA_CLUSTER, KAFKA_IDENTITY):
            if not (self.deployment / name).exists():
                raise ConfigError(
                    f"{self.deployment / name} is missing, so the record of what has been billed "
                    "is not whole. Put it back, or restore a backup into another --home."
                )
        return True

    def note_deployment(self) -> None:
        """Records that a deployment exists, so that the loss of Kafka's folder is noticed."""
        with writing_durably(self.deployment / FORMAT) as file:
            file.write(b"%d\n" % FORMAT_VERSION)
