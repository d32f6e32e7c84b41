"""The user's cache of jars: checked on every use, and filled where it falls short."""

import os
from collections.abc import Sequence
from pathlib import Path

import platformdirs

from access_rater.hosting.local_kafka.download import download
from access_rater.hosting.local_kafka.errors import BrokerUnavailable
from access_rater.hosting.local_kafka.jars import Jar
from access_rater.support.locks import wait_for_lock


def cached(jars: Sequence[Jar]) -> list[Path]:
    """Returns the jars' verified files, after downloading any that are missing or damaged."""
    root = os.environ.get("ACCESS_RATER_CACHE_DIR") or platformdirs.user_cache_dir("access-rater")
    folder = Path(root).expanduser().absolute() / "jars"
    try:
        # A full cache is only read, so it may be mounted read-only.
        if _lacking(jars, folder):
            folder.mkdir(parents=True, exist_ok=True)
            with (folder / ".lock").open("w") as lock:
                wait_for_lock(lock)
                # The process that held the lock may have done the work.
                download(_lacking(jars, folder), folder)
    except OSError as error:
        raise BrokerUnavailable(
            f"Cannot keep Kafka's jars in {folder}: {error.strerror}. "
            "Set ACCESS_RATER_CACHE_DIR to a writable folder with 50 MB free."
        ) from error
    return [folder / jar.file_name for jar in jars]


def _lacking(jars: Sequence[Jar], folder: Path) -> list[Jar]:
    return [jar for jar in jars if not jar.is_intact_at(folder / jar.file_name)]
