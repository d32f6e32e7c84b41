"""Does one job, and keeps its folder up to date."""

import asyncio
import logging
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from threading import Lock

import msgspec

from access_rater.actions.context import Context
from access_rater.console.api.routes import ROUTES
from access_rater.console.errors import refusal_for
from access_rater.console.jobs.store import CUT_SHORT, JobStore, Progress
from access_rater.console.jobs.work import Order, Stale, Work
from access_rater.console.uploads import Uploads
from access_rater.console.wording import lines_of
from access_rater.support.progress import Bar, show_progress_with
from access_rater.support.text import printable
from rating.config import restore_config
from rating.notices import Notice, Notify, warning
from topics.deployment.connecting import open_cluster

_MAX_NOTICES = 200
_REPORT_INTERVAL_S = 0.3


class JobRunner:
    def __init__(self, order: Order) -> None:
        self._order, self._record, self._job = order, order.record, order.record.job
        self._folder = JobStore(order.plan.data_dir).folder(self._job.id)
        self._by_name = Uploads(order.plan.data_dir).by_name
        # Each is kept once, since a confirmation repeats its dry run.
        self._notice_lines: dict[str, None] = {}
        self._saving = Lock()

    async def run(self) -> None:
        record, job = self._record, self._job
        show_progress_with(self._progress)
        try:
            with _logs_as_notices(self._notify):
                await self._do()
            job.state = "done"
        except Stale as error:
            job.state, job.error = "stale", str(error)
        except asyncio.CancelledError:
            record.fail(503, CUT_SHORT)
        except Exception as error:
            refusal = refusal_for(error, job.route, in_job=True)
            record.fail(refusal.status, str(refusal))
        shutil.rmtree(self._folder.path / "scratch", ignore_errors=True)
        job.error = (
            job.error and self._by_name(job.error).encode(errors="backslashreplace").decode()
        )
        job.file = job.file if job.state == "done" else None
        job.ended_at, job.progress = datetime.now(UTC), None
        self._save()

    async def _do(self) -> None:
        order, route = self._order, ROUTES[self._job.route]
        asked, config = msgspec.convert(self._job.asked, route.takes), restore_config(order.texts)
        note = getattr(asked, "note", None)
        async with open_cluster(order.plan.connection, order.plan.prefix) as cluster:
            context = Context(
                cluster, config, self._notify, note and note.strip(), self._job.dry_run, order.by
            )
            result = await route.handler(Work(order, context, self._folder, self._notices), asked)
        self._folder.result.write_bytes(msgspec.json.encode(result))

    def _notify(self, notice: Notice) -> None:
        for line in lines_of(notice):
            self._notice_lines[printable(self._by_name(line))] = None

    def _notices(self) -> list[str]:
        lines = list(self._notice_lines)
        more = [f"and {len(lines) - _MAX_NOTICES:,} more"] if lines[_MAX_NOTICES:] else []
        return lines[:_MAX_NOTICES] + more

    @contextmanager
    def _progress(self, doing: str, total: int | None, unit: str) -> Iterator[Bar]:
        def report(done: int) -> None:
            self._job.progress = Progress(doing, done, total, unit)
            self._save()

        report(0)
        yield Bar(report, _REPORT_INTERVAL_S)

    def _save(self) -> None:
        with self._saving:
            self._job.notices = self._notices()
            self._folder.write(self._record)


class _NoticeHandler(logging.Handler):
    def __init__(self, notify: Notify) -> None:
        super().__init__()
        self._notify = notify

    def emit(self, record: logging.LogRecord) -> None:
        self._notify(warning(record.getMessage()))


@contextmanager
def _logs_as_notices(notify: Notify) -> Iterator[None]:
    """Shows the user what is logged meanwhile, such as a wait for another run.

    The file readers and Kafka's client log, since they also serve watchers, which have no user.
    """
    root = logging.getLogger()
    handlers, root.handlers = root.handlers, [_NoticeHandler(notify)]
    try:
        yield
    finally:
        root.handlers = handlers
