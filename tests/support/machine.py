"""Runs the real `serve`, and a switch that keeps writing to its watched folder."""

import json
import os
import threading
import time
from contextlib import ExitStack, contextmanager
from itertools import islice

from access_rater.cli.traffic import month_of_traffic
from access_rater.hosting.local_kafka import free_port
from access_rater.sources.configuration import load, starter_file
from rating.events import EVENT_TYPES
from tests.support.brokers import require_local_kafka
from tests.support.deployment import COMMAND, Deployment, RunningWorker, eventually, run
from tests.support.processes import group_members

PERIOD = "2025-10"
SOURCE = '\n[sources.{0}]\nformat = "json"\nwatch = "{0}"\n'
PARTS = {"broker": "kafka.Kafka", "worker": "worker.process", "watcher": "machine.watchers"}


class Serving(RunningWorker):
    prefix = "access."
    messages, records = Deployment.messages, Deployment.records

    def __init__(self, config, home, log_path):
        self.home = home
        self.ports = {name: free_port() for name in ("kafka-port", "port", "controller-port")}
        self.broker = f"127.0.0.1:{self.ports['kafka-port']}"
        line = [*COMMAND, "serve", f"--config={config}", f"--home={home}"]
        line += [f"--{name}={port}" for name, port in self.ports.items()]
        # Variables that are meant for a `worker` must not open `serve` to the network.
        variables = {"PYTHONDONTWRITEBYTECODE": "", "ACCESS_RATER_HOST": "192.0.2.1"}
        super().__init__(line, self.ports["port"], None, log_path, os.environ | variables)

    def parts(self):
        """The id of each that runs."""
        members = group_members(self.process.pid).items()
        return {name: pid for name, word in PARTS.items() for pid, line in members if word in line}

    def run(self, command, *arguments, **options):
        return run(command, "--home", self.home, *arguments, **options)

    def wait_for_log(self, words, times=1):
        eventually(lambda: self.log.count(words) >= times)

    def wait_for_events(self, count):
        """Until Kafka has every line of the files, some perhaps twice."""

        def lines():
            sent = (json.loads(m.headers()[0][1]) for t in EVENT_TYPES for m in self.messages(t))
            return {(header["file"], header["line"]) for header in sent}

        eventually(lambda: len(lines()) == count, 120)


class Site(ExitStack):
    """A company file with one watched source, and every `serve` that is started on it."""

    def __init__(self, folder):
        super().__init__()
        require_local_kafka()
        self.folder = folder
        self.config = folder / "carrier.toml"
        self.config.write_text(starter_file())
        self.drop = self.add_source("switch")
        self.written = 0
        self._events = month_of_traffic(load(self.config), 500_000, 1, PERIOD)
        self._starts = 0
        self._writing = threading.Lock()

    def add_source(self, name):
        (self.folder / name).mkdir()
        self.config.write_text(self.config.read_text() + SOURCE.format(name))
        return self.folder / name

    def serve(self, home="home"):
        self._starts += 1
        serving = Serving(self.config, self.folder / home, self.folder / f"{self._starts}.log")
        self.callback(lambda: print(serving.log))  # pytest shows it when a test fails
        self.callback(serving.kill)
        return serving.wait_until_ready(120)

    def write(self, path, count):
        with self._writing, path.open("ab") as file:
            lines = [line + b"\n" for line in islice(self._events, count)]
            file.write(b"".join(lines))
            self.written += len(lines)

    @contextmanager
    def traffic(self):
        """One file grows all the time, and a new one comes each second."""
        stopped = threading.Event()

        def switch():
            while not stopped.wait(0.1):
                self.write(self.drop / "growing.jsonl", 20)
                self.write(self.drop / f"{time.time():.0f}.jsonl", 20)

        writer = threading.Thread(target=switch)
        writer.start()
        try:
            yield
        finally:
            stopped.set()
            writer.join()


def statements_of(runner, config):
    """Closes the month. Each customer's lines and total, and then the audit."""
    runner.run("close", "--config", config, "--period", PERIOD)
    assert "with no difference" in runner.run("reconcile").stdout
    written = runner.records("statements")
    return sorted((each["customer"], each["lines"], each["total"]) for each in written)


def clean_run(site, deployment, *folders):
    """The statements of a deployment that is sent each file once, and meets no fault."""
    deployment.config.write_text(site.config.read_text())
    worker = deployment.start_worker().wait_until_ready()
    for folder in folders:
        deployment.run("publish", "--config", site.config, "--source", folder.name, folder)
    statements = statements_of(deployment, site.config)
    worker.kill()
    assert sum(float(total) > 0 for *_, total in statements) >= 3
    return statements
