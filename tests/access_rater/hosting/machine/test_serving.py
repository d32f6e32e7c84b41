"""One real `serve`, from its first start to a close after the loss of its machine."""

import os
import re
import shutil
import signal
import sys
from datetime import UTC, datetime
from pathlib import Path

import pytest

from tests.support.admin import Admin
from tests.support.deployment import eventually, run
from tests.support.machine import Site, clean_run, statements_of
from tests.support.processes import group_members

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")


def listening(pids):
    """Each address as /proc writes it, with its port."""
    sockets = {os.path.realpath(fd) for pid in pids for fd in Path(f"/proc/{pid}/fd").iterdir()}
    inodes = set(re.findall(r"socket:\[(\d+)", " ".join(sockets)))
    tables = [table.read_text() for table in Path("/proc/net").glob("tcp*")]
    rows = [line.split() for table in tables for line in table.splitlines()[1:]]
    places = [row[1].split(":") for row in rows if row[3] == "0A" and row[9] in inodes]
    return {(address, int(port, 16)) for address, port in places}


def check_what_it_runs(serving):
    eventually(lambda: len(serving.parts()) == 3)
    opened = listening(group_members(serving.process.pid))
    assert opened == {("0100007F", port) for port in serving.ports.values()}
    assert Admin(serving).settings("cdr")["flush.messages"] == "1"


def kill_each_part_and_then_serve(serving):
    killed = serving.parts()
    for pid in killed.values():
        os.kill(pid, signal.SIGKILL)
    eventually(lambda: len(set(serving.parts().values()) - set(killed.values())) == 3)
    serving.process.kill()
    serving.process.wait()
    eventually(lambda: not group_members(serving.process.pid), seconds=10)


def test_killed_backed_up_lost_and_restored_it_closes_to_the_cent(tmp_path, deployment):
    (folder := tmp_path / "site").mkdir()
    backup = tmp_path / "backup"
    with Site(folder) as site:
        with site.traffic():
            first = site.serve()
            check_what_it_runs(first)
            assert "Another `serve`" in first.run("serve", "--config", site.config, status=2).stderr
            first.wait_for_log("records published")
            kill_each_part_and_then_serve(first)
            assert "is not running" in first.run("totals", status=1).stderr

            second = site.serve()
            second.wait_for_log("records published")
            before = datetime.now(UTC).replace(microsecond=0)
            second.run("backup", "--out", backup)
            after = datetime.now(UTC)
            site.write(site.add_source("added") / "calls.jsonl", 500)
            second.wait_for_log("added: 500 records published")
            second.kill()
            shutil.rmtree(second.home)

        files = {path: path.read_bytes() for path in site.drop.iterdir()}
        said = run("restore", "--home", folder / "élsewhere", backup).stdout
        up_to = datetime.fromisoformat(re.search(r"up to (.*) UTC", said)[1] + "Z")
        assert before <= up_to <= after
        third = site.serve("élsewhere")
        expected = clean_run(site, deployment, site.drop, folder / "added")
        third.wait_for_log("added: 500 records published")
        third.wait_for_events(site.written)
        assert statements_of(third, site.config) == expected

        assert third.stop() == 0
        assert not group_members(third.process.pid)
        assert {path: path.read_bytes() for path in site.drop.iterdir()} == files
