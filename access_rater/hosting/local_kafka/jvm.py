"""Starts Kafka's Java programs as children that cannot outlive this process."""

import os
import shutil
import subprocess
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from access_rater.support.tether import tethered

_FLAGS = (
    "-Xms128m",
    "-Xmx512m",
    # On few cores a concurrent collector's threads cost more than its short pauses save.
    "-XX:+UseSerialGC",
    # Kafka's hot paths are system calls and checksums, which the quick compiler serves as well.
    "-XX:TieredStopAtLevel=1",
    "-XX:+ExitOnOutOfMemoryError",
    "-XX:-UsePerfData",
    "-Djava.awt.headless=true",
    "-Djava.net.preferIPv4Stack=true",
    # Compression libraries unpack themselves here, and a killed JVM does not remove them.
    "-Djava.io.tmpdir=tmp",
    "-Dorg.slf4j.simpleLogger.defaultLogLevel=warn",
    "-Dorg.slf4j.simpleLogger.log.kafka.server.KafkaRaftServer=info",
    "-Dorg.slf4j.simpleLogger.showDateTime=true",
    "-Dorg.slf4j.simpleLogger.dateTimeFormat=yyyy-MM-dd'T'HH:mm:ss.SSSXXX",
)
# Options meant for the user's own Java programs could open a JMX port, or clash with the above.
_OPTION_VARIABLES = ("JAVA_TOOL_OPTIONS", "JDK_JAVA_OPTIONS", "_JAVA_OPTIONS")


class Jvm:
    def __init__(self, java: Path, jars: Sequence[Path]) -> None:
        self._java = [str(java), *_FLAGS, "-cp", os.pathsep.join(map(str, jars))]
        # Linux ties a child to the thread that started it, and the caller's may be short-lived.
        self._parent_thread = ThreadPoolExecutor(1, thread_name_prefix="local-kafka")

    def launch(self, arguments: Sequence[str], log: Path) -> subprocess.Popen[bytes]:
        """Runs a main class in the log's folder, with its output added to the log."""
        shutil.rmtree(log.parent / "tmp", ignore_errors=True)
        (log.parent / "tmp").mkdir(exist_ok=True)
        environment = {k: v for k, v in os.environ.items() if k not in _OPTION_VARIABLES}

        def spawn() -> subprocess.Popen[bytes]:
            with log.open("ab") as output:
                return subprocess.Popen(
                    tethered([*self._java, *arguments]),
                    cwd=log.parent,
                    env=environment,
                    stdin=subprocess.DEVNULL,
                    stdout=output,
                    stderr=output,
                )

        return self._parent_thread.submit(spawn).result()

    def close(self) -> None:
        """Ends the thread that started the children. On Linux that kills any that still run."""
        self._parent_thread.shutdown()
