"""Seeded traffic that flows, through librdkafka, for as long as a test takes."""

import json
import random
import threading
from collections import deque
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta
from itertools import count, islice

from confluent_kafka import Producer

from access_rater.cli.traffic import Traffic
from tests.support.company import CONFIG

_FIRST = datetime(2025, 9, 2, tzinfo=UTC)
_SPAN = timedelta(days=56)
_TICK_SECONDS = 0.05
_TICKS_TO_SEND_ALL = 600
_LEAST_PER_TICK = 8
# A worker that has forgotten what it rated shows only when an old event comes again.
_RESENT = 0.05


class Load:
    """Writes each event that it sends to `path`, for the clean run."""

    def __init__(self, deployment, seed, events):
        self.path = deployment.folder / "sent.jsonl"
        self.sent = 0
        self._goal = events
        self._deployment = deployment
        self._chance = random.Random(seed)
        self._lines = self._endless(seed)
        self._failures = []
        settings = {"enable.idempotence": True, "log_level": 0, "reconnect.backoff.max.ms": 500}
        self._producer = Producer({"bootstrap.servers": deployment.broker, **settings})

    def send(self, number):
        lines = list(islice(self._lines, number))
        with self.path.open("ab") as file:
            file.writelines(line + b"\n" for line in lines)
        for line in lines:
            kind = json.loads(line)["type"]
            # Which of a call's two queries is charged depends on their order.
            ordered = kind == "toll-free-query"
            partition = 0 if ordered else self._chance.randrange(self._deployment.partitions)
            while len(self._producer) > 50_000:
                self._producer.poll(0.1)
            topic = self._deployment.prefix + kind
            self._producer.produce(topic, line, partition=partition, on_delivery=self._delivered)
        self._producer.poll(0)
        self.sent += number

    def flush(self):
        assert self._producer.flush(180) == 0
        assert not self._failures

    @contextmanager
    def flowing(self):
        """On leaving, Kafka has at least the number of events asked for."""
        stop = threading.Event()

        def trickle():
            while not stop.wait(_TICK_SECONDS):
                due = self._goal // _TICKS_TO_SEND_ALL if self.sent < self._goal else 0
                self.send(max(due, _LEAST_PER_TICK))

        thread = threading.Thread(target=trickle)
        thread.start()
        try:
            yield
        finally:
            stop.set()
            thread.join()
        self.send(max(0, self._goal - self.sent))
        self.flush()

    def _delivered(self, error, _):
        if error:
            self._failures.append(error)

    def _endless(self, seed):
        chance, old = random.Random(seed), deque(maxlen=200_000)
        times = (_FIRST + _SPAN * chance.random() for _ in count())
        for line in Traffic(CONFIG, seed, f"seed{seed}").events(times):
            yield line
            old.append(line)
            if chance.random() < _RESENT:
                yield chance.choice(old)
