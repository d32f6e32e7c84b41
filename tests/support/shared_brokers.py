"""The brokers that a whole run shares. Pytest's first process owns them, and workers ask it."""

import threading
from contextlib import ExitStack, suppress
from multiprocessing.connection import Client, Listener
from pathlib import Path
from tempfile import TemporaryDirectory

from access_rater.hosting.local_kafka import LocalKafka
from tests.support.brokers import SHORT_TIMERS, container_broker
from tests.support.secure_kafka import running_secure_kafka


class SharedBrokers(ExitStack):
    """Starts each kind of broker when it is first asked for, and stops them all on closing."""

    def __init__(self):
        super().__init__()
        self._folder = Path(self.enter_context(TemporaryDirectory(prefix="brokers-")))
        self._started = {}
        self._lock = threading.Lock()
        self._listener = self.enter_context(Listener(str(self._folder / "socket")))
        self.address = self._listener.address
        threading.Thread(target=self._answer_workers, daemon=True).start()

    def get(self, kind):
        """A bootstrap address for "local" or "container", and a SecureKafka for "secure"."""
        with self._lock:
            if kind not in self._started:
                self._started[kind] = self._start(kind)
            return self._started[kind]

    def close(self):
        with self._lock:
            super().close()

    def _start(self, kind):
        if kind == "container":
            return self.enter_context(container_broker())
        folder = self._folder / kind
        folder.mkdir(exist_ok=True)
        if kind == "secure":
            return self.enter_context(running_secure_kafka(folder))
        kafka = self.enter_context(LocalKafka(folder, settings=SHORT_TIMERS))
        self.callback(kafka.kill)  # which is quicker than a stop, and nothing is kept
        return kafka.bootstrap

    def _answer_workers(self):
        while True:
            with self._listener.accept() as worker, suppress(EOFError, OSError):
                kind = worker.recv()
                try:
                    answer = self.get(kind)
                except Exception as error:
                    answer = RuntimeError(f"The shared {kind} broker did not start: {error!r}")
                worker.send(answer)


class BorrowedBrokers:
    """The SharedBrokers of another process."""

    def __init__(self, address):
        self._address = address

    def get(self, kind):
        with Client(self._address) as owner:
            owner.send(kind)
            answer = owner.recv()
        if isinstance(answer, Exception):
            raise answer
        return answer
