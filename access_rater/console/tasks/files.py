"""Shows how an uploaded file is read, and publishes it or syncs it."""

from datetime import date
from typing import Annotated

from msgspec import Meta, Struct

from access_rater.actions import files
from access_rater.console.jobs.work import Work
from access_rater.console.tasks.shapes import MAX_ROWS, Asked, Confirm, Done, Id, Noted, Text
from access_rater.intake.publishing.remembering import remembered_pairing
from access_rater.intake.subscribers.preview import is_sheet, preview_files
from access_rater.intake.subscribers.remarks import about_columns, about_sync
from access_rater.intake.subscribers.sheets import read_sheet
from access_rater.intake.subscribers.syncing import plan_sync
from access_rater.sources import read_files, source_named
from access_rater.sources.opening import name_of
from rating.errors import ConfigError
from topics.deployment.catching_up import catch_up


class PreviewAsked(Asked, kw_only=True):
    upload: Id
    source: Text | None = None
    records: Annotated[int, Meta(ge=1, le=100)] = 5


class Preview(Struct):
    """`lines` are what `check` prints. A sheet is synced, and any other file is published."""

    lines: list[str]
    is_sheet: bool


class PublishAsked(Noted, kw_only=True):
    upload: Id
    source: Text | None = None


class Published(Done):
    records: int


class SyncAsked(Noted, kw_only=True):
    upload: Id
    source: Text
    as_of: date
    take_over: bool = False
    allow_many_disconnects: bool = False
    confirm: Confirm | None = None


class LineChange(Struct):
    action: str
    account: str
    line: str
    detail: str
    row: int | None


class Synced(Done):
    count: int
    rows: list[LineChange]
    bad_rows: int
    drastic: bool


async def preview(work: Work, asked: PreviewAsked) -> Preview:
    """Shows how an uploaded file's first records are read and rated. Nothing is sent"""
    path, source = work.uploads.path_of(asked.upload), source_named(work.config, asked.source)
    lines = preview_files([path], source, work.config, asked.records)
    return Preview(list(map(work.uploads.by_name, lines)), is_sheet(path, source))


async def publish(work: Work, asked: PublishAsked) -> Published:
    """Sends an uploaded file's events, and waits until they are rated. Repeats are not billed"""
    paths, source = [work.uploads.path_of(asked.upload)], source_named(work.config, asked.source)
    servers, prefix = work.cluster.connection.servers, work.cluster.topics.prefix
    with remembered_pairing(None, source, servers, prefix) as pairing:
        batches = read_files(paths, "Publishing", source, pairing)
        done = await files.publish(work.context, paths, source, batches)
    await catch_up(work.cluster)
    return Published(f"{done.summary}.", done.records)


async def sync(work: Work, asked: SyncAsked) -> Synced:
    """Takes an uploaded sheet as all of a source's lines"""
    path, source = work.uploads.path_of(asked.upload), source_named(work.config, asked.source)
    assert source is not None
    (sheet, ignored), name = read_sheet(path, source, work.config), name_of(path)
    plan = await plan_sync(work.cluster, work.config, sheet, asked.as_of, take_over=asked.take_over)
    found = plan.comparison
    rows = [LineChange(c.action, c.account, c.line, c.detail, c.row) for c in found.changes]
    work.require_unchanged(rows)
    if not work.context.dry_run:
        if found.is_drastic and not asked.allow_many_disconnects:
            raise ConfigError(
                f"This would disconnect {found.disconnects:,} of {found.in_service:,} lines, so "
                "nothing was published. If the sheet is whole, allow that when you confirm."
            )
        await files.sync(work.context, plan, name, confirmed=True)
        await catch_up(work.cluster)
    *remarks, summary = about_sync(plan, name, dry_run=work.context.dry_run)
    work.tell(*about_columns(ignored, name), *remarks)
    return Synced(summary, len(rows), rows[:MAX_ROWS], len(found.bad_rows), found.is_drastic)
