"""Decides whether a job may start: once for each click, and one correction at a time."""

from datetime import UTC, datetime, timedelta
from typing import Any

import msgspec

from access_rater.console.api.local import find_job, with_result
from access_rater.console.api.request import Request
from access_rater.console.api.route import Route
from access_rater.console.api.routes import ROUTES
from access_rater.console.errors import Refusal
from access_rater.console.jobs.starting import JobStarter
from access_rater.console.jobs.store import DryRunBasis, Job, JobRecord, JobStore
from access_rater.console.jobs.work import Order

MAX_RUNNING = 8
_DRY_RUN_HOLDS = timedelta(hours=1)
# A confirmation may differ from its dry run in these, which change nothing that a dry run shows.
_SAID_ON_CONFIRMING = ("confirm", "note", "accept_unbilled", "allow_many_disconnects")


class Dispatcher:
    """Starts jobs. The console answers one request at a time, so no two decisions overlap."""

    def __init__(self, store: JobStore, lifeline: int) -> None:
        self._store, self._starter = store, JobStarter(store, lifeline)

    def job_for(self, request: Request, path: str, asked: Any) -> Job:
        """Starts the request's job, or returns the one that the same request has started."""
        self._store.clear_old()
        fields: dict[str, Any] = msgspec.json.decode(msgspec.json.encode(asked))
        if not fields.get("confirm"):
            return self._start(request, path, fields, None)
        folder, dry_run = find_job(self._store, fields["confirm"])
        _check_confirms(dry_run.job, path, fields)
        if dry_run.job.confirmed_by:
            return with_result(*find_job(self._store, dry_run.job.confirmed_by))
        _check_ready(dry_run.job, ROUTES[path], fields)
        job = self._start(request, path, fields, dry_run.basis)
        dry_run.job.confirmed_by = job.id
        folder.write(dry_run)
        return job

    def _start(
        self, request: Request, path: str, fields: dict[str, Any], shown: DryRunBasis | None
    ) -> Job:
        route, user = ROUTES[path], request.user
        is_dry_run = route.has_dry_run and shown is None
        running = [record.job for record in self._store.all() if record.job.state == "running"]
        for other in running:
            # A question asked later must see what has been done since, so it is never shared.
            if route.method == "POST" and (path, fields, user.name) == _request_of(other):
                return other
        for other in running:
            if (
                route.exclusive
                and not is_dry_run
                and ROUTES[other.route].exclusive
                and not other.dry_run
            ):
                doing = other.route.removeprefix("/api/")
                raise Refusal(409, f"{other.user} is running a {doing}. Wait until it has ended.")
        if len(running) >= MAX_RUNNING:
            raise Refusal(503, "The console is busy. Try again in a moment.")

        def order_for(job_id: str) -> Order:
            job = Job(
                id=job_id,
                route=path,
                asked=fields,
                user=user.name,
                started_at=datetime.now(UTC),
                dry_run=is_dry_run,
            )
            record, texts = (
                JobRecord(job, is_listed=route.runs == "job"),
                dict(request.config.texts),
            )
            return Order(request.plan, texts, record, request.actor(), user.may("manager"), shown)

        return self._starter.start(order_for)


def _request_of(job: Job) -> tuple[str, dict[str, Any], str]:
    return job.route, job.asked, job.user


def _check_confirms(dry_run: Job, path: str, fields: dict[str, Any]) -> None:
    if not dry_run.dry_run or dry_run.route != path:
        raise Refusal(400, f"`confirm` must be the id of a dry run of {path}.")
    for name, value in fields.items():
        if name not in _SAID_ON_CONFIRMING and value != dry_run.asked.get(name):
            raise Refusal(400, f"`{name}` is not what it was in the dry run. Look at a new one.")


def _check_ready(dry_run: Job, route: Route, fields: dict[str, Any]) -> None:
    if dry_run.state != "done":
        raise Refusal(409, "The dry run has not finished, so it cannot be confirmed.")
    if dry_run.ended_at is None or datetime.now(UTC) - dry_run.ended_at > _DRY_RUN_HOLDS:
        raise Refusal(409, "The dry run is over an hour old. Look at a new one.")
    if route.needs_note and not fields["note"]:
        raise Refusal(400, "Give a note that says why. It is kept in the audit trail.")
