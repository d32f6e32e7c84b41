"""Advisory locks on open files.

A lock lasts until the file is closed, in this process and in every child that was passed it. So
a killed process leaves no lock behind.
"""

import fcntl
from pathlib import Path
from typing import IO, Any


def wait_for_lock(file: IO[Any]) -> None:
    """Takes the exclusive lock, blocking for as long as another holds any."""
    fcntl.flock(file, fcntl.LOCK_EX)


def try_lock(file: IO[Any], *, shared: bool = False) -> bool:
    """Takes the exclusive or a shared lock. Returns False at once if another's is in the way."""
    try:
        fcntl.flock(file, (fcntl.LOCK_SH if shared else fcntl.LOCK_EX) | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    return True


def is_locked(path: Path) -> bool:
    """Returns whether the file exists and its exclusive lock is held."""
    try:
        with path.open("rb") as file:
            return not try_lock(file, shared=True)
    except FileNotFoundError:
        return False
