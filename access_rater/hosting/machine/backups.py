"""Takes a backup of a home, and makes a home from a backup."""

import logging
import shutil
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

from access_rater.hosting.machine import archive, snapshots
from access_rater.hosting.machine.archive import Description, UnusableBackup
from access_rater.hosting.machine.home import FORMAT, KAFKA_CLUSTER, KAFKA_IDENTITY, Home
from access_rater.hosting.machine.snapshots import Snapshot, SnapshotWithdrawn
from access_rater.support.files import flush_to_disk, make_private_folder, writing_durably
from access_rater.support.locks import try_lock
from access_rater.support.progress import progress
from rating.errors import ConfigError, OperatingError

log = logging.getLogger(__name__)

_ATTEMPTS = 3


def back_up(home: Home, out: Path) -> Description:
    """Writes a backup, and returns its description. On any failure `out` is left as it was."""
    if not home.holds_a_deployment():
        raise ConfigError(f"{home.path} holds no deployment. Give the --home that `serve` has.")
    deployment = (home.deployment / KAFKA_CLUSTER).read_text(errors="replace").partition(" ")[0]
    out = out.resolve()
    _check_destination(out, home, deployment)
    for _ in range(_ATTEMPTS):
        try:
            with writing_durably(out) as file, home.shared_lock() as is_stopped:
                if is_stopped:
                    return _write_stopped(file, home, deployment)
                with snapshots.of_running(home) as (folder, snapshot):
                    return _write(file, folder, snapshot, deployment)
        except (SnapshotWithdrawn, UnusableBackup):
            log.warning("Kafka stopped or started during the backup, which begins again")
        except OSError as error:
            raise OperatingError(
                f"No backup was made, and {out} is as it was: {error}. Check that both disks have "
                "room. With `serve` stopped, a backup needs none on the disk of --home."
            ) from error
    raise OperatingError("Kafka keeps stopping. Stop `serve`, and run the backup again.")


def restore(home: Home, backup: Path) -> Description:
    """Restores all of a backup's deployment or none of it, and returns its description."""
    _require_vacant(home)
    if not backup.is_file():
        raise ConfigError(f"{backup} is not a file. A backup is read twice, so save it first.")
    try:
        with backup.open("rb") as file:
            description, size = archive.describe(file), backup.stat().st_size
            with progress("Verifying", size, "bytes") as bar:
                archive.verify(file, bar.advance)
            with home.exclusive_lock():
                _require_vacant(home)
                _unpack(file, size, home)
    except UnusableBackup as error:
        raise ConfigError(f"{backup} {error}. Nothing was restored. Use another backup.") from None
    return description


def _check_destination(out: Path, home: Home, deployment: str) -> None:
    """Refuses to overwrite anything but an empty file or a backup of the same deployment.

    Otherwise a nightly job, on a home that was lost and begun anew, would replace the last good
    copy.
    """
    if not out.parent.is_dir():
        raise ConfigError(f"--out: there is no folder {out.parent}. Make it, or check the name.")
    if out.is_relative_to(home.deployment.resolve()) or out == home.lock.resolve():
        raise ConfigError(f"--out is among the files of {home.path}. Name a file on another disk.")
    if not out.exists() or (out.is_file() and not out.stat().st_size):
        return
    if out.is_file():
        with suppress(UnusableBackup), out.open("rb") as file:
            if archive.describe(file).deployment == deployment:
                return
    raise ConfigError(
        f"{out} exists, and is not an earlier backup of this deployment, so it is left alone. "
        "Give another --out."
    )


def _write_stopped(file: BinaryIO, home: Home, deployment: str) -> Description:
    with (home.deployment / KAFKA_CLUSTER).open("rb") as cluster:
        if not try_lock(cluster, shared=True):
            raise ConfigError(f"A `broker` is using {home.kafka}. Stop it, and run this again.")
        return _write(file, home.deployment, snapshots.of_stopped(home), deployment)


def _write(file: BinaryIO, root: Path, snapshot: Snapshot, deployment: str) -> Description:
    entries = snapshot.entries
    description = Description(archive.FORMAT_VERSION, snapshot.up_to, deployment, len(entries))
    with progress("Backing up", sum(entry.size for entry in entries), "bytes") as bar:
        archive.write(file, description, root, entries, bar.advance)
    return description


def _require_vacant(home: Home) -> None:
    if home.deployment.exists():
        raise ConfigError(
            f"{home.path} already holds a deployment, and a restore never overwrites one. Give "
            f"another --home, or stop `serve` and move {home.deployment} aside."
        )


def _unpack(file: BinaryIO, size: int, home: Home) -> None:
    draft = home.restoring
    shutil.rmtree(draft, ignore_errors=True)
    try:
        make_private_folder(draft, exist_ok=False)
        with progress("Restoring", size, "bytes") as bar:
            archive.extract(file, draft, bar.advance)
        for name in (FORMAT, KAFKA_CLUSTER, KAFKA_IDENTITY):
            if not (draft / name).is_file():
                raise UnusableBackup(f"lacks {name}")
        (draft / home.snapshots.name).mkdir()
        for path in (*draft.rglob("*"), draft):
            flush_to_disk(path)
        draft.rename(home.deployment)
        flush_to_disk(home.path)
    except OSError as error:
        raise OperatingError(
            f"Nothing was restored: {error}. {home.path} needs {size / 10**6:,.0f} MB free."
        ) from error
    finally:
        shutil.rmtree(draft, ignore_errors=True)
