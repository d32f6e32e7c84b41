"""Jobs' folders. They hold nothing that a bill depends on, so any that cannot be read is absent."""

import shutil
import time
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, Literal

import msgspec
from msgspec import Struct

from access_rater.support.files import write_atomically
from access_rater.support.locks import is_locked

_KEPT_SECONDS = 86_400
_ANSWER_KEPT_SECONDS = 120
CUT_SHORT = "It was cut short, because its worker or its process stopped. It is safe to do again."


class Progress(Struct):
    doing: str
    done: int
    total: int | None
    unit: str


class Job(Struct, kw_only=True):
    """`stale` is a confirmation that did nothing, since things had changed after its dry run."""

    id: str
    route: str
    asked: dict[str, Any]
    user: str
    started_at: datetime
    ended_at: datetime | None = None
    dry_run: bool = False
    state: Literal["running", "done", "failed", "stale"] = "running"
    progress: Progress | None = None
    notices: list[str] = []
    error: str | None = None
    result: Any = None
    file: str | None = None
    confirmed_by: str | None = None


class DryRunBasis(Struct):
    """What a dry run saw, and when."""

    digest: str = ""
    at: datetime | None = None


class JobRecord(Struct):
    job: Job  # without its result, which is kept apart
    is_listed: bool  # Otherwise a request is waiting for it.
    status: int = 200
    basis: DryRunBasis = msgspec.field(default_factory=DryRunBasis)

    def fail(self, status: int, error: str) -> None:
        self.status, self.job.state, self.job.error = status, "failed", error


class JobFolder:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.lock = path / "lock"  # held by the job's process for as long as it lives
        self.result = path / "result.json"
        self.download = path / "download"
        self._record = path / "job.json"

    def read(self) -> JobRecord | None:
        is_alive = self.is_alive()  # asked first, since a process writes and then ends
        try:
            record = msgspec.json.decode(self._record.read_bytes(), type=JobRecord)
        except (FileNotFoundError, msgspec.DecodeError):
            return None
        if record.job.state == "running" and not is_alive:
            record.fail(503, CUT_SHORT)
            record.job.ended_at, record.job.progress = datetime.now(UTC), None
            with suppress(OSError):
                self.write(record)
        return record

    def write(self, record: JobRecord) -> None:
        write_atomically(self._record, msgspec.json.encode(record))

    def is_alive(self) -> bool:
        return is_locked(self.lock)


class JobStore:
    def __init__(self, data_dir: Path) -> None:
        self.root = data_dir.absolute() / "jobs"

    def folder(self, job_id: str) -> JobFolder:
        return JobFolder(self.root / job_id)

    def all(self) -> list[JobRecord]:
        """Returns every job that can be read, the newest first."""
        records = filter(None, (JobFolder(path).read() for path in self.root.glob("*")))
        return sorted(records, key=lambda record: record.job.started_at, reverse=True)

    def clear_old(self) -> None:
        for folder in map(JobFolder, self.root.glob("*")):
            record = folder.read()
            kept = _KEPT_SECONDS if record and record.is_listed else _ANSWER_KEPT_SECONDS
            if time.time() - folder.path.stat().st_mtime > kept and not folder.is_alive():
                shutil.rmtree(folder.path, ignore_errors=True)
