"""Files and folders that only their owner may read, and files that are never seen half written."""

import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

PRIVATE_FILE_MODE = 0o600
_PRIVATE_FOLDER_MODE = 0o700


def private_opener(path: str, flags: int) -> int:
    """An `opener` for `open`. It creates a missing file, for its owner alone, in any mode."""
    return os.open(path, flags | os.O_CREAT, PRIVATE_FILE_MODE)


def make_private_folder(path: Path, *, exist_ok: bool = True) -> None:
    """Makes a folder for its owner alone. One that exists, and any parents, get no such mode."""
    path.mkdir(_PRIVATE_FOLDER_MODE, parents=True, exist_ok=exist_ok)


def claim_private_folder(path: Path) -> bool:
    """Makes a folder, or closes an existing one to others, in a place that they may write to.

    Returns False if it is a link, is another user's, or cannot be written.
    """
    make_private_folder(path)
    found = path.lstat()
    if not stat.S_ISDIR(found.st_mode) or found.st_uid != os.getuid():
        return False
    if found.st_mode & (stat.S_IRWXG | stat.S_IRWXO):
        path.chmod(found.st_mode & _PRIVATE_FOLDER_MODE)
    return os.access(path, os.R_OK | os.W_OK | os.X_OK)


def write_atomically(path: Path, data: bytes, draft: Path | None = None) -> None:
    """Writes a draft and renames it, without waiting for the disk.

    The draft has the suffix `.new` by default. The next write reuses one that a failure left.
    """
    draft = draft or path.with_suffix(".new")
    draft.write_bytes(data)
    draft.replace(path)


@contextmanager
def drafting(path: Path, draft: Path | None = None) -> Iterator[Path]:
    """Yields a draft to write, which becomes `path` if the block succeeds and is removed if not.

    By default the draft is hidden, and is this process's own.
    """
    draft = draft or path.with_name(f".{path.name}.{os.getpid()}")
    try:
        yield draft
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


@contextmanager
def writing_durably(path: Path) -> Iterator[BinaryIO]:
    """Yields a private file, which becomes `path` only when it is complete and on the disk."""
    # Shortened, since `path` may have the longest name that its disk allows.
    with drafting(path, path.with_name(f".{path.name[:50]}.{os.getpid()}.part")) as draft:
        draft.unlink(missing_ok=True)
        with open(draft, "xb", opener=private_opener) as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
    flush_to_disk(path.parent)


def flush_to_disk(path: Path) -> None:
    """Returns once a file's contents, or a folder's names, would survive a loss of power."""
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
