"""A deployment on real Kafka, an administrator who errs, and the judge of the bills that follow."""

import asyncio
import json
import sys
from collections import Counter

import pytest
from click.testing import CliRunner
from confluent_kafka import Producer

from access_rater.cli import cli
from access_rater.cli.traffic import month_of_traffic
from tests.faults.settings import THOROUGH
from tests.support.admin import Admin
from tests.support.billing import summed
from tests.support.company import CONFIG, body_of, write_events
from tests.support.deployment import eventually, json_lines
from topics.client.connection import Connection
from topics.deployment.connecting import open_cluster

long_form = pytest.mark.skipif(not THOROUGH, reason="`make faults` runs it")


class Scene:
    def __init__(self, deployment):
        self.deployment = deployment
        self.admin = Admin(deployment)
        self.sent = []
        self.worker = None
        self._seed = 0

    def traffic(self, period, count=200):
        """Events that no other call gives."""
        self._seed += 1
        return list(month_of_traffic(CONFIG, count, self._seed, period))

    def sender(self, **settings):
        return Producer({"bootstrap.servers": self.deployment.broker, "log_level": 0, **settings})

    def send(self, events):
        """As a switch's own sender does, with none of `publish`'s checks, to every partition."""
        sender = self.sender(**{"enable.idempotence": True})
        widths = {name: len(has) for name, has in self.admin.partitions().items()}
        for number, body in enumerate(map(body_of, events)):
            kind = json.loads(body)["type"]
            # Which of a call's two queries is charged depends on their order.
            partition = 0 if kind == "toll-free-query" else number % widths.get(kind, 1)
            sender.produce(self.deployment.prefix + kind, body, partition=partition)
            self.sent.append(body)
        assert sender.flush(60) == 0

    def run(self, command, *arguments, status=0):
        """In this process, which is quicker. Returns all that it printed."""
        line = [command, *self.deployment.kafka_arguments, *map(str, arguments)]
        done = CliRunner().invoke(cli, line, catch_exceptions=False)
        assert done.exit_code == status, done.output
        return done.output

    def order(self, command, *arguments, **options):
        return self.run(command, "--config", self.deployment.config, *arguments, **options)

    def close(self, period, **options):
        return self.order("close", "--period", period, **options)

    def repair(self, *arguments, **options):
        return self.run("repair", "--data-dir", self.worker.data_dir, *arguments, **options)

    def start(self, *arguments, **options):
        self.worker = self.deployment.start_worker(*arguments, **options).wait_until_ready()
        return self.worker

    def patched(self, script):
        """The command for a worker whose processes run `script` first."""
        process = f"{script}; from access_rater.hosting.worker.process import main; main()"
        return [
            *(sys.executable, "-c"),
            "import sys; from access_rater import cli; "
            "from access_rater.hosting.worker import supervisor; "
            f"supervisor.PROCESS_COMMAND = [sys.executable, '-c', {process!r}]; cli.main()",
        ]

    def stuck_at(self, stage):
        """The command for a worker in which one stage reads nothing."""
        return self.patched(
            "from streams.engine.lane import Lane; ask = Lane._ask_for_batch; "
            f"Lane._ask_for_batch = lambda lane, *a: lane.stage.name == {stage!r} or ask(lane, *a)"
        )

    def wait_until_stuck_at(self, topic):
        """Until every stage before the one that reads `topic` has caught up."""

        async def behind():
            connection, prefix = Connection(self.deployment.broker), self.deployment.prefix
            async with open_cluster(connection, prefix) as cluster:
                for stage in cluster.topics.stages:
                    ends, at = await cluster.end_offsets(*stage.sources), await cluster.positions()
                    if any(end > at.get(tp, 0) for tp, end in ends.items()):
                        return stage.sources
            return ()

        eventually(lambda: self.deployment.prefix + topic in asyncio.run(behind()))

    def stop(self):
        assert self.worker.stop() == 0

    def refusal(self, *arguments, worker=None, **options):
        """The log of a worker that refuses to run: a new one, unless one is given."""
        worker = worker or self.deployment.start_worker(*arguments, **options)
        assert worker.process.wait(120) == 2, worker.log
        assert "traceback" not in worker.log.lower()
        return worker.log

    def forget_record(self):
        """Leaves the deployment as the first release made it."""
        sender, runs = self.sender(), self.deployment.prefix + "internal.runs"
        for key in {message.key() for message in self.deployment.messages("internal.deployment")}:
            sender.produce(runs, None, key, partition=0)
        assert sender.flush(60) == 0
        for topic in ("internal.deployment", "accounts"):
            self.admin.delete(topic)
        for copy in self.deployment.folder.glob("*/*/process-*/deployment"):
            copy.unlink()

    def clean_run(self):
        out = self.deployment.rate_offline(write_events(self.deployment.folder / "all", self.sent))
        return summed(json_lines((out / "totals.jsonl").read_text()))

    def check_bills(self, earlier=()):
        """Everything is sent again, with more, and October closed. Returns what the audit says.

        `earlier` are statements that Kafka no longer has.
        """
        self.send([*self.sent, *self.traffic("2025-10")])
        self.close("2025-10")
        statements = [*earlier, *self.deployment.records("statements")]
        assert max(Counter(statement["number"] for statement in statements).values()) == 1
        assert summed(line for s in statements for line in s["lines"]) == self.clean_run()
        return self.run("reconcile")
