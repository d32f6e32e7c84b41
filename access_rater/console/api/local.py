"""Answers that need only the company file, or the worker's own folder."""

import datetime as dt
from typing import Annotated

from msgspec import Meta, Raw, Struct

from access_rater.console.api.request import Request
from access_rater.console.api.shapes import Page
from access_rater.console.errors import Refusal
from access_rater.console.jobs.store import Job, JobFolder, JobRecord, JobStore
from access_rater.console.tasks.shapes import Asked, Id, Paged, Text
from access_rater.console.uploads import MAX_UPLOAD_BYTES, Upload, Uploads
from access_rater.intake.subscribers.sheets import is_sheet_source
from access_rater.sources import source_named
from rating.rate_card.card import rates_in_force
from rating.rate_card.entry import Entry


class SourceHead(Struct):
    id: str
    format: str
    is_sheet: bool


class Sources(Struct):
    sources: list[SourceHead]
    max_upload_bytes: int
    keeps_accounts: bool


class RatesAsked(Asked, kw_only=True):
    on: dt.date | None = None
    office: Text | None = None
    customer: Text | None = None


class Rates(Struct):
    on: dt.date
    rows: list[Entry]


class UploadAsked(Asked, kw_only=True):
    name: Annotated[str, Meta(min_length=1, max_length=1024, description="It is never a path.")]


class JobAsked(Asked, kw_only=True):
    id: Id


async def sources(request: Request, _: Asked) -> Sources:
    """The sources of the company file, and the limit on an upload"""
    found = filter(None, (source_named(request.config, name) for name in request.config.sources))
    heads = [SourceHead(source.name, source.format, is_sheet_source(source)) for source in found]
    return Sources(heads, MAX_UPLOAD_BYTES, request.config.receivables is not None)


async def rates(request: Request, asked: RatesAsked) -> Rates:
    """The rates in force on a day, as they are billed"""
    day = asked.on or dt.datetime.now(request.config.company.timezone).date()
    return Rates(day, list(rates_in_force(request.config, day, asked.office, asked.customer)))


async def upload(request: Request, asked: UploadAsked) -> Upload:
    """Keeps a file on the worker, to preview and then publish. The body is the file's bytes"""
    # This only allows it. The worker, which holds the connection, then takes the bytes.
    Uploads(request.plan.data_dir).clear_old()
    return Upload("", asked.name, 0, request.user.name, dt.datetime.now(dt.UTC))


async def uploads(request: Request, asked: Paged) -> Page[Upload]:
    """The files that have been uploaded to this worker, the newest first"""
    return asked.page_of(Uploads(request.plan.data_dir).all())


async def jobs(request: Request, asked: Paged) -> Page[Job]:
    """The last day's jobs on this worker, the newest first, without their results"""
    return asked.page_of([r.job for r in JobStore(request.plan.data_dir).all() if r.is_listed])


async def job(request: Request, asked: JobAsked) -> Job:
    """A job's progress, and its result once it is done"""
    return with_result(*find_job(JobStore(request.plan.data_dir), asked.id))


async def job_file(request: Request, asked: JobAsked) -> None:
    """The file that a finished job has made"""
    folder, record = find_job(JobStore(request.plan.data_dir), asked.id)
    if record.job.state != "done" or record.job.file is None:
        raise Refusal(404, "This job has made no file.")
    request.file = folder.download, record.job.file


def find_job(store: JobStore, job_id: str) -> tuple[JobFolder, JobRecord]:
    record = (folder := store.folder(job_id)).read()
    if record is None or not record.is_listed:
        raise Refusal(404, "This worker has no such job. Jobs are kept for a day.")
    return folder, record


def with_result(folder: JobFolder, record: JobRecord) -> Job:
    if record.job.state == "done":
        record.job.result = Raw(folder.result.read_bytes())
    return record.job
