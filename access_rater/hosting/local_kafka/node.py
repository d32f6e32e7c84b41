"""One Kafka process: its folder, its log, and its life from formatting to exit."""

import re
import subprocess
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from access_rater.hosting.local_kafka.errors import BrokerUnavailable
from access_rater.hosting.local_kafka.jvm import Jvm
from access_rater.hosting.local_kafka.properties import LOG_DIR, properties_file
from access_rater.support.files import make_private_folder

START_TIMEOUT_S = 120
_PROPERTIES = "server.properties"
_STARTED = "Kafka Server started"
_EXCEPTION = re.compile(r"^(?:Caused by: |Exception in thread \S+ )?([\w.$]+: .+)$", re.MULTILINE)


class Node:
    def __init__(self, folder: Path, properties: Mapping[str, object], jvm: Jvm) -> None:
        self.log = folder / "broker.log"
        self._folder = folder
        self._jvm = jvm
        self.process: subprocess.Popen[bytes] | None = None
        self._log_start = 0
        make_private_folder(folder)
        (folder / _PROPERTIES).write_text(properties_file(properties), encoding="ascii")

    @property
    def running(self) -> bool:
        return self.process is not None and self.process.poll() is None

    def format_if_new(self, cluster_id: str, extra_arguments: Sequence[str]) -> None:
        if (self._folder / LOG_DIR / "meta.properties").exists():
            return
        tool = ["kafka.tools.StorageTool", "format", "-c", _PROPERTIES, "-t", cluster_id]
        process = self._run(*tool, *extra_arguments)
        with suppress(subprocess.TimeoutExpired):
            process.wait(START_TIMEOUT_S)
        if process.returncode != 0:
            raise self.failure("could not prepare its data folder")

    def launch(self) -> None:
        self._run("kafka.Kafka", _PROPERTIES)

    def wait_until_ready(self, timeout_s: int) -> None:
        deadline = time.monotonic() + timeout_s
        while _STARTED not in self._output():
            if not self.running:
                raise self.failure("stopped while starting")
            if time.monotonic() > deadline:
                raise self.failure(f"did not start within {timeout_s} seconds")
            time.sleep(0.05)

    def ask_to_stop(self) -> None:
        if self.process:
            self.process.terminate()

    def wait_until_stopped(self, timeout_s: float) -> None:
        if self.process:
            with suppress(subprocess.TimeoutExpired):
                self.process.wait(timeout_s)

    def kill(self) -> None:
        if self.process:
            self.process.kill()
            self.process.wait()

    def failure(self, what_happened: str) -> BrokerUnavailable:
        return BrokerUnavailable(
            f"Kafka {what_happened}: {self._cause()}. Its log is {self.log}. "
            "Check that its disk has room. If its data is damaged, restore a backup, or, where it "
            "holds no revenue, start with another data folder."
        )

    def _cause(self) -> str:
        status = self.process.poll() if self.process else None
        if status is not None and status < 0:
            return f"it was killed by signal {-status}"
        output = self._output()
        clues = _EXCEPTION.findall(output) or output.strip().splitlines() or ["it gave no reason"]
        return str(clues[-1]).strip().rstrip(".")

    def _run(self, *arguments: str) -> subprocess.Popen[bytes]:
        self._log_start = self.log.stat().st_size if self.log.exists() else 0
        self.process = self._jvm.launch(arguments, self.log)
        return self.process

    def _output(self) -> str:
        """Returns what the latest process has logged."""
        with self.log.open("rb") as log:
            log.seek(self._log_start)
            return log.read().decode(errors="replace")
