import fcntl
from datetime import UTC, datetime

from access_rater.console.jobs.store import Job, JobRecord, JobStore


def test_a_job_whose_process_has_gone_is_not_shown_as_running(tmp_path):
    folder = JobStore(tmp_path).folder("a")
    folder.path.mkdir(parents=True)
    job = Job(id="a", route="/api/close", asked={}, user="ann", started_at=datetime.now(UTC))
    with folder.lock.open("wb") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        folder.write(JobRecord(job, is_listed=True))
        assert folder.read().job.state == "running"
    assert (folder.read().job.state, "cut short" in folder.read().job.error) == ("failed", True)
