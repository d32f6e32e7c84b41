"""Runs the real command against a real broker, and reads its topics with librdkafka."""

import json
import os
import signal
import sys
import time
import urllib.error
import urllib.request
import uuid
from contextlib import suppress

import confluent_kafka
from prometheus_client.parser import text_string_to_metric_families

from access_rater.hosting.local_kafka import free_port
from tests.support import forks
from tests.support.company import COMPANY, write_events

COMMAND = [sys.executable, "-m", "access_rater"]


def run(*arguments, status=0, **options):
    """Runs `access-rater`, and checks its exit status. `options` are those of `forks.run`."""
    done = forks.run([*COMMAND, *arguments], **options)
    assert done.returncode == status, done.stdout + done.stderr
    assert "Traceback" not in done.stderr, done.stderr
    return done


def json_lines(text):
    return [json.loads(line) for line in text.splitlines()]


def eventually(condition, seconds=60):
    """Returns the condition's first true value."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, f"still false after {seconds} seconds: {condition}"
        time.sleep(0.1)
    return value


class RunningWorker:
    """A `worker` command, in a process group of its own."""

    def __init__(self, command, port, data_dir, log_path, environment, forked=False):
        self.port = port
        self.data_dir = data_dir
        self._log_path = log_path
        with log_path.open("ab") as log:
            self.process = forks.start(
                command, stdout=log, stderr=log, env=environment, forked=forked
            )

    @property
    def log(self):
        return self._log_path.read_text()

    def get(self, path, port=None):
        """The status and the body; status 0 where nothing listens."""
        opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        try:
            with opener.open(f"http://127.0.0.1:{port or self.port}{path}", timeout=10) as answer:
                return answer.status, answer.read().decode()
        except urllib.error.HTTPError as error:
            with error:
                return error.code, error.read().decode()
        except OSError:
            return 0, ""

    def wait_until_ready(self, seconds=90):
        def ready():
            assert self.process.poll() is None, self.log
            return self.get("/readyz")[0] == 200

        eventually(ready, seconds)
        return self

    def metric(self, name, **labels):
        """The sum of the samples that have these labels."""
        return sum(
            sample.value
            for family in text_string_to_metric_families(self.get("/metrics")[1])
            for sample in family.samples
            if sample.name == f"access_rater_{name}" and labels.items() <= sample.labels.items()
        )

    def signal_all(self, number):
        with suppress(ProcessLookupError):
            os.killpg(self.process.pid, number)

    def stop(self):
        self.process.terminate()
        return self.process.wait(60)

    def kill(self):
        self.signal_all(signal.SIGKILL)
        self.process.wait()


class Deployment:
    """One prefix on a broker, with a company file that tests may rewrite."""

    def __init__(self, folder, broker, prefix, partitions=2, arguments=None, environment=None):
        self.folder = folder
        self.broker = broker
        self.prefix = prefix
        self.partitions = partitions
        self.config = folder / "carrier.toml"
        self.config.write_text(COMPANY)
        self.workers = []
        self.kafka_arguments = [*(arguments or ["--broker", broker]), "--prefix", prefix]
        # Compiling Faust afresh for every process would take most of a test's time.
        self.environment = os.environ | {"PYTHONDONTWRITEBYTECODE": ""} | (environment or {})

    def __enter__(self):
        return self

    def __exit__(self, *_):
        for worker in self.workers:
            worker.kill()
            print(worker.log)  # pytest shows it when a test fails

    def run(self, command, *arguments, **options):
        return run(command, *self.kafka_arguments, *arguments, env=self.environment, **options)

    def start_worker(self, *arguments, name="worker", command=COMMAND, forked=True):
        """Workers with the same name have the same data folder."""
        port, data_dir = free_port(), self.folder / name
        options = ["--config", self.config, "--partitions", self.partitions]
        options += ["--port", port, "--data-dir", data_dir, *self.kafka_arguments, *arguments]
        log = self.folder / f"{name}-{len(self.workers)}.log"
        line = [*command, "worker", *map(str, options)]
        self.workers.append(RunningWorker(line, port, data_dir, log, self.environment, forked))
        return self.workers[-1]

    def publish(self, *events):
        self.publish_file(write_events(self.folder / f"{uuid.uuid4().hex}.jsonl", events))

    def publish_file(self, path):
        self.run("publish", "--config", self.config, "--partitions", self.partitions, path)

    def totals(self, *arguments):
        """The total lines, once all that was sent has been rated."""
        return json_lines(self.run("totals", "--wait", "--format", "json", *arguments).stdout)

    def rate_offline(self, *files):
        """The folder that `rate` wrote for the same company."""
        out = self.folder / f"out-{uuid.uuid4().hex}"
        run("rate", "--config", self.config, "--out", out, *files)
        return out

    def messages(self, topic, isolation="read_committed"):
        """All of a topic's records, without the prefix in its name."""
        settings = {
            "bootstrap.servers": self.broker,
            "group.id": "test-reader",
            "enable.auto.commit": False,
            "enable.partition.eof": True,
            "isolation.level": isolation,
            "fetch.wait.max.ms": 10,
        }
        consumer = confluent_kafka.Consumer(settings)
        try:
            name = self.prefix + topic
            unread = set(consumer.list_topics(name, timeout=30).topics[name].partitions)
            start = confluent_kafka.OFFSET_BEGINNING
            consumer.assign([confluent_kafka.TopicPartition(name, n, start) for n in unread])
            while unread:
                message = consumer.poll(60)
                assert message is not None, f"{name} was not read to its end"
                if message.error() is None:
                    yield message
                elif message.error().code() == confluent_kafka.KafkaError._PARTITION_EOF:
                    unread.discard(message.partition())
        finally:
            consumer.close()

    def records(self, topic):
        return [json.loads(message.value()) for message in self.messages(topic)]
