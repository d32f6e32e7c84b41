"""Runs the broker, a worker and the watchers together, until it is interrupted."""

import http.client
import logging
import shutil
import sys
import time
from collections.abc import Callable
from contextlib import ExitStack, closing, suppress
from dataclasses import replace
from pathlib import Path
from typing import NoReturn

from access_rater.console.plan import Plan
from access_rater.console.settings import WebSettings
from access_rater.hosting.local_kafka import BrokerUnavailable, LocalKafka
from access_rater.hosting.local_kafka.ports import LOOPBACK
from access_rater.hosting.machine import snapshots
from access_rater.hosting.machine.broker import Ports, checked, durable_kafka, require_room
from access_rater.hosting.machine.company import Company
from access_rater.hosting.machine.home import Home
from access_rater.hosting.machine.plan import WatchPlan
from access_rater.hosting.worker.supervisor import worker_process
from access_rater.support.child_process import BackOff, Child, Program, frozen
from access_rater.support.files import make_private_folder
from rating.errors import OperatingError
from topics.client.connection import Connection
from topics.deployment.setup import TopicSettings
from topics.names import DEFAULT_PREFIX

log = logging.getLogger(__name__)

RESERVE_BYTES = 250_000_000
_WATCHERS = Program(
    name="watcher",
    command=[sys.executable, "-P", "-m", "access_rater.hosting.machine.watchers"],
    stop_seconds=10,
    dies_with_parent=True,
)
_ROUND_SECONDS = 0.2
_ROUNDS_PER_LOOK = 5  # at the company file and the disk
_REMINDER_SECONDS = 300


def serve(
    config_path: Path,
    home: Home,
    ports: Ports,
    web: WebSettings | None,
    on_ready: Callable[[], None],
) -> NoReturn:
    """Runs until KeyboardInterrupt, or raises the error that says why it cannot start."""
    company = Company(config_path, home)
    web = replace(web or WebSettings(), port=ports.console)
    with home.exclusive_lock(), ExitStack() as running:
        require_room(home)
        home.note_broker(f"{LOOPBACK}:{ports.kafka}")
        is_new = not home.holds_a_deployment()
        ports = checked(ports)
        if not home.kafka.exists():
            log.warning("%s holds no deployment, so a new and empty one is made", home.path)
        make_private_folder(home.deployment)
        kafka = durable_kafka(home, ports)
        snapshots.withdraw_all(home)
        log.info("starting Kafka, whose own log is in %s", home.kafka)
        running.enter_context(kafka)
        if is_new:
            home.note_deployment()
        company.keep_copy()
        connection = Connection(kafka.bootstrap)
        plan = Plan(company.path, connection, DEFAULT_PREFIX, TopicSettings(), home.worker, web)
        # They stop in the other order: the watchers, the worker, and then the broker.
        worker = running.enter_context(worker_process(plan, dies_with_parent=True))
        machine = _Machine(home, company, kafka, worker, web.port)
        running.callback(machine.watchers.stop)
        machine.run(on_ready)


class _Machine:
    def __init__(
        self, home: Home, company: Company, kafka: LocalKafka, worker: Child, console_port: int
    ) -> None:
        self._home = home
        self._company = company
        self._kafka = kafka
        self._worker = worker
        self._console_port = console_port
        self._broker_back_off = BackOff()
        self._refusal, self._full_disk = _LastingError(), _LastingError()
        self.watchers = Child(_WATCHERS, lambda restarts: self._watch_plan())

    def run(self, on_ready: Callable[[], None]) -> NoReturn:
        """Keeps every process running.

        The watchers start only once the worker has checked the deployment, or made it.
        """
        while not _is_ready(self._console_port):
            self._round()
        on_ready()
        while True:
            self._follow_company_file()
            if self._has_room() and self._company.folders and not self._refused:
                self.watchers.keep_running()
            else:
                self.watchers.stop()
            for _ in range(_ROUNDS_PER_LOOK):
                self._round()

    @property
    def _refused(self) -> bool:
        return self._worker.refused or self.watchers.refused

    def _round(self) -> None:
        kafka = self._kafka
        if kafka.node().running:
            self._tend_worker()
            for request in snapshots.requests(self._home):
                with frozen(self.watchers.process):
                    snapshots.take(self._home, request, frozen(kafka.node().process))
        elif self._broker_back_off.is_over(self._log_broker_death):
            self._restart_broker()
        time.sleep(_ROUND_SECONDS)

    def _watch_plan(self) -> WatchPlan:
        return WatchPlan(
            texts=dict(self._company.config.texts),
            folders=self._company.folders,
            state_dir=self._home.watchers,
            connection=Connection(self._kafka.bootstrap),
            prefix=DEFAULT_PREFIX,
        )

    def _log_broker_death(self, delay_seconds: float) -> None:
        cause = self._kafka.node().failure("stopped")
        log.warning("%s Starting it again in %g s.", cause, delay_seconds)

    def _restart_broker(self) -> None:
        self._broker_back_off.note_start()
        try:
            require_room(self._home)
            snapshots.withdraw_all(self._home)
            self._kafka.restart()
            log.info("Kafka is running again")
        except BrokerUnavailable:
            self._kafka.kill()  # The next round reports why.
        except (OperatingError, OSError) as error:
            log.error("%s", error)

    def _tend_worker(self) -> None:
        """Keeps the worker running until a refusal. The broker then stays up, for `repair`."""
        if not self._refused:
            self._worker.keep_running()
            return
        self._worker.stop()
        self._refusal.report(
            "NOTHING IS BEING RATED, for the reason that is logged after 'refusing to run'. Kafka "
            "stays up, so that commands can mend that. Then stop `serve`, and start it again."
        )

    def _follow_company_file(self) -> None:
        if self._company.take_up_change():
            log.info("the watchers now follow configuration %s", self._company.config.hash)
            self.watchers.stop()
            try:
                self._company.keep_copy()
            except OSError as error:
                log.error("backups will have an older copy of the company file: %s", error)

    def _has_room(self) -> bool:
        """Returns whether the disk has room for more calls, and logs when that changes.

        Files can safely wait in their folders, whereas a full disk stops the broker.
        """
        if (free := shutil.disk_usage(self._home.kafka).free) >= RESERVE_BYTES:
            self._full_disk.end("the disk has room again")
            return True
        self._full_disk.report(
            f"the disk of {self._home.path} is nearly full ({free // 10**6} MB free), so no files "
            f"are read until it has {RESERVE_BYTES // 10**6} MB. Nothing is lost. Free some space, "
            "but delete nothing in that folder."
        )
        return False


class _LastingError:
    """An error that is logged when it begins, and every few minutes while it lasts."""

    def __init__(self) -> None:
        self._reported_at: float | None = None

    def report(self, message: str) -> None:
        if self._reported_at is None or time.monotonic() - self._reported_at > _REMINDER_SECONDS:
            self._reported_at = time.monotonic()
            log.error("%s", message)

    def end(self, message: str) -> None:
        if self._reported_at is not None:
            self._reported_at = None
            log.info("%s", message)


def _is_ready(port: int) -> bool:
    with (
        suppress(OSError, http.client.HTTPException),
        closing(http.client.HTTPConnection(LOOPBACK, port, timeout=1)) as link,
    ):
        link.request("GET", "/readyz")
        return link.getresponse().status == 200
    return False
