"""The demo as a user runs it, with the broker that it starts for itself."""

import json
import os
import re
import signal
import subprocess
import sys
import urllib.request
from contextlib import suppress
from pathlib import Path

import pytest

from tests.support.brokers import require_local_kafka
from tests.support.deployment import eventually, run
from tests.support.processes import group_members, heed_ctrl_c, members_running

# Under `python -m`, an interrupt that lands in an `exec`, as when a dataclass is being made, has
# Python end by SIGINT even though the program caught it.
SCRIPT = Path(sys.executable).with_name("access-rater")


class RunningDemo:
    """In a process group and a temporary folder of its own."""

    def __init__(self, folder, arguments):
        self._scratch, self._log = folder / "scratch", folder / "output"
        self._scratch.mkdir()
        with self._log.open("wb") as log:
            self.process = subprocess.Popen(
                [SCRIPT, "demo", "--count", "2000", *arguments],
                stdout=log,
                stderr=log,
                env=os.environ | {"TMPDIR": str(self._scratch)},
                start_new_session=True,
                preexec_fn=heed_ctrl_c,
            )

    @property
    def output(self):
        return self._log.read_text()

    def wait_for(self, pattern):
        def found():
            assert self.process.poll() is None, self.output
            return re.search(pattern, self.output)

        return eventually(found, 180)[0]

    def end(self, seconds=180):
        """Its exit status, once it is shown to have left nothing behind but its bills."""
        status = self.process.wait(seconds)
        assert group_members(self.process.pid) == {}
        assert list(self._scratch.glob("access-rater-*")) == []
        assert "Traceback" not in self.output, self.output
        return status


@pytest.fixture
def demo(tmp_path):
    require_local_kafka()
    started = []

    def start(*arguments):
        started.append(RunningDemo(tmp_path, arguments))
        return started[-1]

    yield start
    for each in started:
        with suppress(ProcessLookupError):
            os.killpg(each.process.pid, signal.SIGKILL)
        each.process.wait()


@pytest.fixture
def no_kafka(tmp_path):
    """An environment with no jars, and an empty mirror."""
    return os.environ | {
        "ACCESS_RATER_CACHE_DIR": str(tmp_path),
        "ACCESS_RATER_MAVEN_MIRROR": tmp_path.as_uri(),
    }


@pytest.mark.kafka
def test_the_demo_ends_with_bills_and_leaves_nothing_else(demo):
    running = demo("--require-broker")
    assert running.end() == 0, running.output
    assert re.search(r"Reconciled: 2,0\d\d inputs, .* with no difference", running.output)
    folder = Path(re.search(r"The bills are in (.+)", running.output)[1])
    assert (folder / "register.csv").read_text().count(",carrier,") == 3
    assert len(list(folder.glob("*.pdf"))) > 3


@pytest.mark.kafka
def test_serving_shows_a_closed_month_and_live_traffic_until_ctrl_c(demo):
    def overview():
        opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        with opener.open(f"{address}api/overview", timeout=60) as answer:
            return json.load(answer)

    running = demo("--serve")
    address = running.wait_for(r"http://127\.0\.0\.1:\d+/")
    first = eventually(lambda: (now := overview())["loaded_percent"] == 100 and now)
    assert (len(first["closed"]), len(first["periods"])) == (1, 2)
    eventually(lambda: overview()["outcomes"]["received"] > first["outcomes"]["received"])
    os.killpg(running.process.pid, signal.SIGINT)
    assert running.end() == 0, running.output


@pytest.mark.kafka
def test_sigterm_in_mid_run_leaves_nothing(demo):
    running = demo()
    running.wait_for("Streaming")
    running.process.terminate()
    assert running.end() == 1


@pytest.mark.kafka
def test_the_demo_fails_with_the_cause_when_its_worker_dies(demo):
    running = demo("--serve")
    running.wait_for("Streaming")
    (worker,) = members_running(running.process.pid, "access_rater.hosting.worker.process")
    os.kill(worker, signal.SIGKILL)
    assert running.end() == 1
    assert "the worker was ended by signal 9" in running.output


def test_with_no_broker_the_demo_rates_offline_and_says_so_loudly(no_kafka):
    done = run("demo", "--count", 500, env=no_kafka)
    assert re.search(r"5\d\d received", done.stdout)
    assert "Reconciled" not in done.stdout
    assert done.stderr.count("WITHOUT") == 2


@pytest.mark.parametrize("flag", ["--require-broker", "--serve"])
def test_with_no_broker_a_demo_that_needs_one_fails(no_kafka, flag):
    assert run("demo", "--count", 500, flag, env=no_kafka, status=1).stdout == ""
