"""Does one job, and keeps its folder up to date."""

import asyncio
import io
import logging
import shutil
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr
from datetime import UTC, datetime
from threading import Lock

import msgspec

from access_rater.actions.act import Act
from access_rater.console.desk.routes import ROUTES
from access_rater.console.jobs.store import CUT_SHORT, JobStore, Progress
from access_rater.console.jobs.work import Order, Stale, Work
from access_rater.console.tasks.shapes import Forbidden
from access_rater.console.uploads import Uploads
from access_rater.support.progress import Bar, show_progress_with
from rating.config import restore_config
from rating.errors import ConfigError, OperatingError
from topics.deployment.connecting import open_cluster

log = logging.getLogger(__name__)

_MAX_NOTICES = 200
_REPORT_INTERVAL_S = 0.3


class Running:
    def __init__(self, order: Order) -> None:
        self._order, self._record, self._job = order, order.record, order.record.job
        self._folder = JobStore(order.plan.data_dir).folder(self._job.id)
        self._by_name = Uploads(order.plan.data_dir).by_name
        self._said = io.StringIO()  # what a command would print as warnings
        self._saving = Lock()

    async def run(self) -> None:
        record, job = self._record, self._job
        try:
            with self._listening():
                await self._do()
            job.state = "done"
        except Stale as error:
            job.state, job.error = "stale", str(error)
        except (Forbidden, ConfigError, OperatingError) as error:
            refused = 403 if isinstance(error, Forbidden) else 400
            record.fail(409 if isinstance(error, OperatingError) else refused, str(error))
        except asyncio.CancelledError:
            record.fail(503, CUT_SHORT)
        except (OSError, sqlite3.OperationalError) as error:
            record.fail(500, f"A working file failed: {error}. Check the worker's disk.")
        except Exception:
            log.exception("the console failed to do %s", job.route)
            record.fail(500, "The console failed. The worker's log has the cause.")
        shutil.rmtree(self._folder.path / "scratch", ignore_errors=True)
        job.error = job.error and self._plain(job.error)
        job.file = job.file if job.state == "done" else None
        job.ended_at, job.progress = datetime.now(UTC), None
        self._save()

    async def _do(self) -> None:
        order, route = self._order, ROUTES[self._job.route]
        asked, config = msgspec.convert(self._job.asked, route.takes), restore_config(order.texts)
        async with open_cluster(order.plan.connection, order.plan.prefix) as cluster:
            note = getattr(asked, "note", None)
            act = Act(cluster, config, note and note.strip(), self._job.dry_run, order.by)
            result = await route.do(Work(order, act, self._folder, self._notices), asked)
        self._folder.result.write_bytes(msgspec.json.encode(result))

    @contextmanager
    def _listening(self) -> Iterator[None]:
        """Takes the progress and the warnings that a command would show on its terminal."""
        show_progress_with(self._progress)
        root = logging.getLogger()
        handlers, root.handlers = root.handlers, [logging.StreamHandler(self._said)]
        try:
            with redirect_stderr(self._said):
                yield
        finally:
            root.handlers = handlers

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

    def _notices(self) -> list[str]:
        """A confirmation repeats its dry run, and so says some things twice."""
        lines = list(dict.fromkeys(self._plain(self._said.getvalue()).splitlines()))
        more = [f"and {len(lines) - _MAX_NOTICES:,} more"] if lines[_MAX_NOTICES:] else []
        return lines[:_MAX_NOTICES] + more

    def _plain(self, text: str) -> str:
        return self._by_name(text).encode("utf-8", "backslashreplace").decode()
