import fcntl
from datetime import UTC, datetime

import pytest

from access_rater.console.jobs.store import Job, JobStore, Record
from access_rater.console.tasks.findings import remedy_of
from rating.review.findings import command


def test_a_job_whose_process_has_gone_is_not_shown_as_running(tmp_path):
    folder = JobStore(tmp_path).folder("a")
    folder.path.mkdir(parents=True)
    job = Job(id="a", route="/api/close", asked={}, user="ann", started_at=datetime.now(UTC))
    with folder.lock.open("wb") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        folder.write(Record(job, is_listed=True))
        assert folder.read().job.state == "running"
    assert (folder.read().job.state, "cut short" in folder.read().job.error) == ("failed", True)


@pytest.mark.parametrize(
    ("line", "route", "body"),
    [
        (command("close", period="2026-09", dry_run=True), "close", {"period": "2026-09"}),
        (command("recycle", reason="conflict", replace=True), "replace", {"reason": "conflict"}),
        (
            command("recycle", write_off=True, note="Sent again"),
            "write-off",
            {"note": "Sent again"},
        ),
        (command("void", id="--a b", office="ATL"), "void", {"ids": ["--a b"], "office": "ATL"}),
        (command("publish", source="pbx") + " FILE", "upload", {"source": "pbx"}),
    ],
)
def test_a_findings_command_has_a_route_that_does_the_same(line, route, body):
    assert (remedy_of(line).route, remedy_of(line).body) == (f"/api/{route}", body)


def test_a_command_with_no_route_has_no_action():
    assert remedy_of(command("study", period="2026-10")) is None
