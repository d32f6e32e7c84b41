import signal
import subprocess
import sys

import pytest

from access_rater.support import child_process
from access_rater.support.child_process import BackOff, Child, Program
from tests.support.deployment import eventually
from tests.support.processes import group_members

# Its plan is a file, in which it says how far it has come.
WELL_BEHAVED = """
import asyncio
from access_rater.support.child_process import read_plan, stop_request
async def run(file):
    requested = stop_request()
    file.write_text("running")
    await requested.wait()
    file.write_text("stopped")
asyncio.run(run(read_plan()))
"""
KILLED_PARENT = """
import os, pathlib, sys, time
from access_rater.support.child_process import Child, Program, frozen
script, file, dies = sys.argv[1], pathlib.Path(sys.argv[2]), sys.argv[3] == "True"
command = [sys.executable, "-c", script]
program = Program(name="test", command=command, stop_seconds=5, dies_with_parent=dies)
(child := Child(program, lambda restarts: file)).start()
while not file.exists() or not file.read_text():
    time.sleep(0.05)
with frozen(child.process if dies else None):
    os.kill(os.getpid(), 9)
"""


def python(script, stop_seconds=60, **options):
    command = [sys.executable, "-c", script]
    return Program(name="test", command=command, stop_seconds=stop_seconds, **options)


@pytest.mark.parametrize(("status", "starts"), [(1, [0, 1]), (2, [0])])
def test_a_child_that_fails_is_started_again_and_one_that_refuses_is_not(status, starts):
    started = []
    child = Child(python(f"exit({status})"), started.append)
    eventually(lambda: child.keep_running() or child.refused or len(started) == 2)
    child.keep_running()
    child.stop()
    assert started == starts


def test_a_child_that_is_asked_to_stop_finishes_its_work(tmp_path):
    child = Child(python(WELL_BEHAVED), lambda restarts: tmp_path / "state")
    child.start()
    child.stop()
    assert (tmp_path / "state").read_text() == "stopped"


def test_a_child_that_is_slow_to_stop_is_killed():
    child = Child(python("import time; time.sleep(60)", stop_seconds=0.1), str)
    child.start()
    process = child.process
    child.stop()
    assert process.returncode == -signal.SIGKILL


def test_the_users_variables_prevail_over_the_programs(tmp_path, monkeypatch):
    monkeypatch.setenv("FIRST", "user's")
    script = "import os; exit(os.environ['FIRST'] + ' ' + os.environ['SECOND'])"
    with (tmp_path / "log").open("w") as log:
        environment = {"FIRST": "program's", "SECOND": "program's"}
        (child := Child(python(script, environment=environment, stderr=log), str)).start()
        child.stop()
    assert (tmp_path / "log").read_text() == "user's program's\n"


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux ties a child to its parent")
@pytest.mark.parametrize(("dies_with_parent", "state"), [(False, "stopped"), (True, "running")])
def test_an_orphan_stops_cleanly_or_dies_at_once_even_if_frozen(tmp_path, dies_with_parent, state):
    arguments = [WELL_BEHAVED, tmp_path / "state", str(dies_with_parent)]
    command = [sys.executable, "-c", KILLED_PARENT, *arguments]
    with subprocess.Popen(command, start_new_session=True) as parent:
        assert parent.wait() == -signal.SIGKILL
    eventually(lambda: not group_members(parent.pid))
    assert (tmp_path / "state").read_text() == state


def test_the_delay_doubles_to_a_limit_and_starts_afresh_after_a_healthy_run(monkeypatch):
    now, delays = 0, []
    monkeypatch.setattr(child_process.time, "monotonic", lambda: now)
    back_off = BackOff()
    for lifetime in (1, 1, 1, 1, 1, 1, 1, 31):
        now += lifetime
        assert not back_off.is_over(delays.append)
        now += delays[-1]
        assert back_off.is_over(delays.append)
        back_off.note_start()
    assert delays == [0.5, 1, 2, 4, 8, 15, 15, 0.5]
