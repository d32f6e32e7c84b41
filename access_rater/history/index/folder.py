"""Where an index is kept, and who may change it."""

import asyncio
import logging
import os
import shutil
import tempfile
import time
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from pathlib import Path

import platformdirs
from xxhash import xxh3_64_hexdigest

from access_rater.history.index.store import FORMAT
from access_rater.support.files import claim_private_folder, make_private_folder, private_opener
from access_rater.support.locks import try_lock

log = logging.getLogger(__name__)

VARIABLE = "ACCESS_RATER_INDEX_DIR"
_NOTICE_SECONDS = 2
_STUCK_SECONDS = 30
_SPARE_BYTES = 1_000_000_000


def is_turned_off() -> bool:
    return os.environ.get(VARIABLE, "").lower() == "none"


def check_room(folder: Path) -> None:
    """Raises OSError if the disk is nearly full. It may be Kafka's, so no index may fill it."""
    disk = shutil.disk_usage(folder)
    if disk.free < min(_SPARE_BYTES, disk.total // 20):
        raise OSError(f"the disk of {folder} is nearly full")


def folder_for(cluster_id: str, prefix: str) -> Path:
    """Returns a deployment's index folder, which is private since it will hold phone numbers.

    It is under TMPDIR if the usual place cannot be written or kept private.
    """
    name = f"{xxh3_64_hexdigest(f'{cluster_id}/{prefix}'.encode())}.{FORMAT}"
    cache = os.environ.get("ACCESS_RATER_CACHE_DIR") or platformdirs.user_cache_dir("access-rater")
    with suppress(OSError, RuntimeError):  # The latter says that the user has no home.
        root = Path(os.environ.get(VARIABLE) or Path(cache) / "index").expanduser().absolute()
        make_private_folder(root)
        if claim_private_folder(root / name):
            return root / name
    spare = Path(tempfile.gettempdir()) / f"access-rater-index-{os.getuid()}"
    if claim_private_folder(spare) and claim_private_folder(spare / name):
        return spare / name
    raise PermissionError(f"{spare} is not this user's to write")


@asynccontextmanager
async def locked(folder: Path) -> AsyncIterator[None]:
    """Holds the folder's lock. It waits for another holder for as long as the folder changes."""
    with open(folder / "lock", "r+b", opener=private_opener) as lock:  # noqa: ASYNC230
        began = moved = time.monotonic()
        changed, told = None, False
        while not try_lock(lock):
            now = time.monotonic()
            if changed != (changed := folder.stat().st_mtime_ns):  # noqa: ASYNC240
                moved = now
            if now - moved > _STUCK_SECONDS:
                raise TimeoutError("another command holds it, and is not moving")
            if not told and now - began > _NOTICE_SECONDS:
                log.warning("waiting for another command to bring the index up to date")
                told = True
            await asyncio.sleep(0.05)
        yield
