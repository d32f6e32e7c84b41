import os
import signal
import socket
import subprocess
import sys
import time
from pathlib import Path

import pytest
from click.testing import CliRunner

from access_rater.cli import cli
from access_rater.hosting.local_kafka import free_port
from access_rater.hosting.local_kafka.data_dir import claimed
from tests.support.brokers import require_local_kafka
from tests.support.processes import heed_ctrl_c

needs_proc = pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")


@pytest.fixture
def running(tmp_path):
    """The command, ready for clients, in a process group of its own; and its JVM's id."""
    require_local_kafka()
    port = free_port()
    arguments = ["broker", "--port", str(port), "--data-dir", tmp_path]
    with subprocess.Popen(
        [sys.executable, "-m", "access_rater", *arguments],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        process_group=0,
        preexec_fn=heed_ctrl_c,
    ) as command:
        try:
            assert command.stdout.readline() == f"Kafka is ready at 127.0.0.1:{port}\n"
            [jvm] = [pid for pid in members(command.pid) if pid != command.pid]
            yield command, jvm
        finally:
            command.kill()


def members(group):
    """The live processes of a process group."""
    pids = []
    for stat in Path("/proc").glob("[0-9]*/stat"):
        try:
            state, _, its_group = stat.read_text().rpartition(")")[2].split()[:3]
        except OSError:
            continue
        if int(its_group) == group and state != "Z":
            pids.append(int(stat.parent.name))
    return pids


@needs_proc
@pytest.mark.kafka
@pytest.mark.parametrize(
    ("send", "number", "status"),
    [(os.killpg, signal.SIGINT, 0), (os.kill, signal.SIGTERM, 0), (os.kill, signal.SIGKILL, -9)],
    ids=["Ctrl-C", "SIGTERM", "SIGKILL"],
)
def test_no_process_is_left_behind(running, send, number, status):
    command, _ = running
    send(command.pid, number)
    assert command.wait(60) == status
    deadline = time.monotonic() + 30
    while members(command.pid) and time.monotonic() < deadline:
        time.sleep(0.05)
    assert members(command.pid) == []


@needs_proc
@pytest.mark.kafka
def test_command_fails_when_kafka_dies(running):
    command, jvm = running
    os.kill(jvm, signal.SIGKILL)
    assert command.wait(60) == 1
    assert "Kafka stopped: it was killed by signal 9" in command.stderr.read()


def run_broker(port, data_dir):
    return CliRunner().invoke(cli, ["broker", "--port", str(port), "--data-dir", str(data_dir)])


def test_taken_port_is_named(tmp_path):
    port = free_port()
    with socket.create_server(("127.0.0.1", port)):
        result = run_broker(port, tmp_path)
    assert result.exit_code == 1
    assert f"Port {port} is taken" in result.stderr


def test_data_folder_in_use_is_named(tmp_path):
    with claimed(tmp_path, nodes=1):
        result = run_broker(free_port(), tmp_path)
    assert result.exit_code == 1
    assert f"Another broker is using {tmp_path}" in result.stderr
