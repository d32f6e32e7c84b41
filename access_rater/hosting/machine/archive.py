"""A backup's file: a plain tar archive, followed by a line with the SHA-256 sum of all of it.

Its first member describes it. It holds only ordinary files under ustar headers, and nothing else
is read, so that no file can make a restore write outside its folder or more than the file's size.
"""

import hashlib
import os
import tarfile
from collections.abc import Callable, Iterator
from datetime import UTC, datetime
from pathlib import Path
from typing import Annotated, BinaryIO

import msgspec

from access_rater.hosting.machine.snapshots import BACKED_UP, BackedUpFile
from access_rater.support.files import PRIVATE_FILE_MODE

FORMAT_VERSION = 1
_DESCRIPTION = "access-rater-backup.json"
_BLOCK = tarfile.BLOCKSIZE
_END = bytes(2 * _BLOCK)
_SUM_LINE = b"sha256 %b\n"
_SUM_LINE_BYTES = len(_SUM_LINE % bytes(64))
_CHUNK_BYTES = 1024 * 1024
_MAX_DESCRIPTION_BYTES = 64 * 1024

Advance = Callable[[int], None]


class UnusableBackup(Exception):
    """A file cannot be restored. The message is a sentence's end, to follow the file's name."""


class Description(msgspec.Struct, frozen=True):
    format: int
    up_to: Annotated[datetime, msgspec.Meta(tz=True)]
    deployment: str  # the id of its Kafka
    files: int

    @property
    def shown_time(self) -> str:
        return f"{self.up_to:%Y-%m-%d %H:%M:%S} UTC"


class _Version(msgspec.Struct):
    format: int


def write(
    out: BinaryIO,
    description: Description,
    root: Path,
    entries: list[BackedUpFile],
    advance: Advance,
) -> None:
    digest = hashlib.sha256()

    def put(data: bytes) -> None:
        digest.update(data)
        out.write(data)

    text = msgspec.json.encode(description)
    put(_header(BackedUpFile(_DESCRIPTION, len(text), int(description.up_to.timestamp()))))
    put(text + _padding(len(text)))
    for entry in entries:
        put(_header(entry))
        if entry.size:
            with (root / entry.name).open("rb") as file:
                for chunk in _chunks(file, entry.size, advance):
                    put(chunk)
        put(_padding(entry.size))
    put(_END)
    out.write(_SUM_LINE % digest.hexdigest().encode())


def describe(file: BinaryIO) -> Description:
    """Returns a backup's description, and leaves the file at its second member."""
    file.seek(0)
    try:
        first = tarfile.TarInfo.frombuf(file.read(_BLOCK), "utf-8", "surrogateescape")
        if first.name != _DESCRIPTION or not 0 < first.size <= _MAX_DESCRIPTION_BYTES:
            raise ValueError
        text = file.read(first.size)
        file.read(len(_padding(first.size)))
        if (version := msgspec.json.decode(text, type=_Version).format) != FORMAT_VERSION:
            raise UnusableBackup(
                f"is a backup in format {version}, and this release reads {FORMAT_VERSION}"
            )
        description = msgspec.json.decode(text, type=Description)
        return msgspec.structs.replace(description, up_to=description.up_to.astimezone(UTC))
    except (tarfile.TarError, ValueError, OverflowError, RecursionError, msgspec.DecodeError):
        raise UnusableBackup(
            "is not a backup by access-rater, or its beginning is damaged"
        ) from None


def verify(file: BinaryIO, advance: Advance) -> None:
    digest, size = hashlib.sha256(), file.seek(0, os.SEEK_END)
    file.seek(0)
    for chunk in _chunks(file, size - _SUM_LINE_BYTES, advance):
        digest.update(chunk)
    if file.read() != _SUM_LINE % digest.hexdigest().encode():
        raise UnusableBackup("is damaged or cut short: it does not have its SHA-256 sum")


def extract(file: BinaryIO, folder: Path, advance: Advance) -> None:
    for _ in range(describe(file).files):
        entry = _next_entry(file)
        path = folder / entry.name
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            with path.open("xb") as out:
                out.writelines(_chunks(file, entry.size, advance))
        except (FileExistsError, NotADirectoryError):
            raise UnusableBackup(f"holds {entry.name!r} twice") from None
        os.utime(path, (entry.modified, entry.modified))
        file.read(len(_padding(entry.size)))
    if file.read(len(_END)) != _END:
        raise UnusableBackup("holds more than it says")


def _next_entry(file: BinaryIO) -> BackedUpFile:
    try:
        member = tarfile.TarInfo.frombuf(file.read(_BLOCK), "utf-8", "surrogateescape")
    except tarfile.TarError:
        raise UnusableBackup("holds less than it says") from None
    path = Path(member.name)
    is_ours = ".." not in path.parts and any(path.is_relative_to(top) for top in BACKED_UP)
    is_plain = member.type == tarfile.REGTYPE and member.size >= 0 and 0 <= member.mtime < 2**33
    if not (is_ours and is_plain):
        raise UnusableBackup(f"holds {member.name!r}, which no backup does")
    return BackedUpFile(member.name, member.size, int(member.mtime))


def _header(entry: BackedUpFile) -> bytes:
    member = tarfile.TarInfo(entry.name)
    member.size, member.mtime, member.mode = entry.size, max(0, entry.modified), PRIVATE_FILE_MODE
    return member.tobuf(tarfile.USTAR_FORMAT, "utf-8", "surrogateescape")


def _padding(size: int) -> bytes:
    return bytes(-size % _BLOCK)


def _chunks(file: BinaryIO, size: int, advance: Advance) -> Iterator[bytes]:
    while size > 0:
        if not (chunk := file.read(min(size, _CHUNK_BYTES))):
            raise UnusableBackup("is cut short")
        size -= len(chunk)
        advance(len(chunk))
        yield chunk
