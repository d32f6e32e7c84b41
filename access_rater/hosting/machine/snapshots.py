"""A deployment's files as they were at one instant.

Kafka has no snapshot across partitions, but it recovers from a kill at any instant. So `serve`
stops the broker for as long as it takes to link its files and note their lengths. Kafka only adds
to a file or replaces it, so the links keep that instant while the broker goes on. The exceptions
are the indexes that it is still filling, which it rebuilds, and a broker that starts, which may
cut files short: every snapshot is withdrawn before that.

`backup` asks with a file that it keeps locked, which needs no port and ends with its process.
"""

import os
import secrets
import shutil
import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from datetime import UTC, datetime
from pathlib import Path

import msgspec

from access_rater.hosting.machine.home import (
    COMPANY_COPY,
    FORMAT,
    KAFKA_CLUSTER,
    KAFKA_DATA,
    WATCHERS,
    Home,
)
from access_rater.support.files import write_atomically
from access_rater.support.locks import try_lock, wait_for_lock
from rating.errors import OperatingError

BACKED_UP = (FORMAT, KAFKA_CLUSTER, KAFKA_DATA, WATCHERS, COMPANY_COPY)
_LISTING = "listing.json"
_INDEXES = (".index", ".timeindex")
# Without the mark of a clean stop, Kafka rebuilds the indexes of each partition's last segment.
_LEFT_OUT = (".kafka_cleanshutdown", ".lock", ".deleted")
_ANSWER_SECONDS = 120


class BackedUpFile(msgspec.Struct, frozen=True):
    """A file's path within the deployment, and how many of its bytes a backup takes."""

    name: str
    size: int
    modified: int


class Snapshot(msgspec.Struct, frozen=True):
    up_to: datetime
    entries: list[BackedUpFile]


class SnapshotWithdrawn(Exception):
    """`serve` or its broker has stopped or started, and the snapshot cannot be used."""


def of_stopped(home: Home) -> Snapshot:
    entries = _entries(home.deployment, *BACKED_UP)
    last_write = max(
        (entry.modified for entry in entries if entry.name.endswith(".log")), default=0
    )
    return Snapshot(datetime.fromtimestamp(last_write, UTC), entries)


@contextmanager
def of_running(home: Home) -> Iterator[tuple[Path, Snapshot]]:
    """Asks `serve` for a snapshot, and yields its folder and its listing.

    Raises SnapshotWithdrawn afterwards if it was withdrawn while the block ran.
    """
    folder = home.snapshots / secrets.token_hex(8)
    draft, request, failure = (folder.with_suffix(end) for end in (".new", ".request", ".failure"))
    try:
        with draft.open("xb") as file:
            wait_for_lock(file)
            draft.chmod(0o644)  # `serve` may run as another user
            draft.rename(request)
            snapshot = _answer(home, folder, failure)
            # The same request may be answered again, by a broker that has started since.
            listing = msgspec.json.encode(snapshot)
            try:
                yield folder, snapshot
                if (folder / _LISTING).read_bytes() != listing:
                    raise SnapshotWithdrawn
            except FileNotFoundError:
                raise SnapshotWithdrawn from None
    finally:
        _remove(request)


def requests(home: Home) -> list[Path]:
    """Returns the requests that wait for an answer, and removes those of killed backups."""
    waiting = []
    for request in home.snapshots.glob("*.request"):
        with suppress(OSError), request.open("rb") as file:
            if try_lock(file, shared=True):
                _remove(request)
            elif not any(request.with_suffix(end).exists() for end in ("", ".failure")):
                waiting.append(request)
    return waiting


def take(home: Home, request: Path, broker_frozen: AbstractContextManager[None]) -> None:
    """Answers a request with a snapshot, or with the reason why none could be made.

    The caller must have frozen the watchers. Their files are copied and not linked, since SQLite
    writes in place.
    """
    folder, source = request.with_suffix(""), home.deployment
    try:
        entries = _entries(source, FORMAT, WATCHERS, COMPANY_COPY)
        for entry in entries:
            shutil.copyfile(source / entry.name, _with_parents(folder / entry.name))
        with broker_frozen:
            up_to, logs = datetime.now(UTC), _entries(source, KAFKA_CLUSTER, KAFKA_DATA)
            for entry in logs:
                if entry.size:
                    _link(source / entry.name, _with_parents(folder / entry.name))
        write_atomically(folder / _LISTING, msgspec.json.encode(Snapshot(up_to, entries + logs)))
    except OSError as error:
        shutil.rmtree(folder, ignore_errors=True)
        with suppress(OSError):
            request.with_suffix(".failure").write_text(error.strerror or str(error))
    if not request.exists():
        _remove(request)


def withdraw_all(home: Home) -> None:
    """Removes every snapshot. The requests stay, and are answered again."""
    with suppress(OSError):
        home.snapshots.mkdir(exist_ok=True)
    for folder in home.snapshots.glob("*/"):
        (folder / _LISTING).unlink(missing_ok=True)
        shutil.rmtree(folder, ignore_errors=True)


def _answer(home: Home, folder: Path, failure: Path) -> Snapshot:
    deadline, cause = time.monotonic() + _ANSWER_SECONDS, "its broker is not running"
    while time.monotonic() < deadline:
        with suppress(FileNotFoundError):
            return msgspec.json.decode((folder / _LISTING).read_bytes(), type=Snapshot)
        if failure.exists():
            cause = failure.read_text() or "its disk may be full"
            break
        if not home.in_use():
            raise SnapshotWithdrawn
        time.sleep(0.05)
    raise OperatingError(
        f"`serve` could not set its files aside for the backup: {cause}. "
        "Stop `serve`, and run the backup again."
    )


def _entries(root: Path, *names: str) -> list[BackedUpFile]:
    entries = []
    for name in names:
        if (root / name).is_file():
            entries.append(_entry(root, root / name))
        elif (root / name).is_dir():
            for parent, _, files in os.walk(root / name, onerror=_raise):
                last = max((file for file in files if file.endswith(".log")), default="")
                filling = [last.removesuffix(".log") + ending for ending in _INDEXES]
                entries += (
                    _entry(root, Path(parent, file), file in filling or file.endswith(".cleaned"))
                    for file in sorted(files)
                    if not file.endswith(_LEFT_OUT)
                )
    return entries


def _entry(root: Path, path: Path, emptied: bool = False) -> BackedUpFile:
    """Describes a file, as having no bytes if it is `emptied`.

    A compaction's draft is kept so, because its existence tells Kafka to undo the compaction.
    """
    status = path.stat()
    size = 0 if emptied else status.st_size
    return BackedUpFile(str(path.relative_to(root)), size, int(status.st_mtime))


def _link(source: Path, target: Path) -> None:
    try:
        os.link(source, target)
    except OSError:  # on a file system that has no links
        shutil.copyfile(source, target)


def _with_parents(path: Path) -> Path:
    path.parent.mkdir(parents=True, exist_ok=True)
    return path


def _remove(request: Path) -> None:
    request.unlink(missing_ok=True)
    request.with_suffix(".failure").unlink(missing_ok=True)
    shutil.rmtree(request.with_suffix(""), ignore_errors=True)


def _raise(error: OSError) -> None:
    raise error
