"""Files that people have uploaded. Each has a folder of its own, which the server names."""

import asyncio
import os
import re
import secrets
import shutil
import time
from collections.abc import AsyncIterable
from datetime import UTC, datetime
from pathlib import Path

import msgspec
from msgspec import Struct

from access_rater.console.errors import Refusal
from access_rater.support.files import make_private_folder, write_atomically
from rating.errors import ConfigError

MAX_UPLOAD_BYTES = 250_000_000
KEPT_DAYS = 90  # `recycle` reads a file again, and a month may be mended after its close
ID_PATTERN = "[0-9a-f]{16}"
_SPARE_BYTES = 500_000_000  # the worker's state is on the same disk
_UNSAFE = re.compile(r"[^\w .&+,()#@=-]")
_MAX_NAME_BYTES = 150


class Upload(Struct):
    id: str
    name: str
    bytes: int
    user: str
    at: datetime


class Uploads:
    def __init__(self, data_dir: Path) -> None:
        self._root = data_dir.absolute() / "uploads"

    async def receive(
        self, name: str, user: str, declared_bytes: int, chunks: AsyncIterable[bytes]
    ) -> Upload:
        """Keeps the chunks as a file. It is listed only once it is whole."""
        upload = Upload(secrets.token_hex(8), safe_name(name), 0, user, datetime.now(UTC))
        folder = self._root / upload.id
        make_private_folder(self._root)
        self._check_size(declared_bytes, declared_bytes)
        folder.mkdir()
        try:
            with (folder / upload.name).open("xb") as file:
                async for chunk in chunks:
                    upload.bytes += len(chunk)
                    self._check_size(upload.bytes, len(chunk))
                    await asyncio.to_thread(file.write, chunk)
            if not upload.bytes:
                raise Refusal(400, f"{upload.name} is empty.")
            listing = folder.with_suffix(".json")
            write_atomically(listing, msgspec.json.encode(upload), draft=folder / ".upload")
        except BaseException:
            shutil.rmtree(folder, ignore_errors=True)
            raise
        return upload

    def all(self) -> list[Upload]:
        """Returns the complete uploads, the newest first."""
        return sorted(map(_read, self._root.glob("*.json")), key=lambda u: u.at, reverse=True)

    def path_of(self, upload_id: str) -> Path:
        try:
            return self._root / upload_id / _read(self._root / f"{upload_id}.json").name
        except FileNotFoundError:
            raise ConfigError("This worker does not have that file. Upload it again.") from None

    def by_name(self, text: str) -> str:
        """Returns the text with each upload called by its name alone."""
        return re.sub(f"{re.escape(os.fspath(self._root))}/{ID_PATTERN}/", "", text)

    def clear_old(self) -> None:
        for folder in filter(Path.is_dir, self._root.glob("*")):
            is_whole = folder.with_suffix(".json").exists()
            if time.time() - folder.stat().st_mtime > (KEPT_DAYS if is_whole else 1) * 86_400:
                folder.with_suffix(".json").unlink(missing_ok=True)
                shutil.rmtree(folder, ignore_errors=True)

    def _check_size(self, whole_bytes: int, more_bytes: int) -> None:
        if whole_bytes > MAX_UPLOAD_BYTES:
            raise Refusal(
                413,
                f"A file may have {MAX_UPLOAD_BYTES // 10**6} MB. Compress it with gzip, split "
                "it, or send it with `access-rater publish`.",
            )
        if shutil.disk_usage(self._root).free < more_bytes + _SPARE_BYTES:
            raise Refusal(507, "The worker's disk is nearly full. Free some space there first.")


def safe_name(name: str) -> str:
    """Returns the name's last part, with no character that is special to a disk or a shell."""
    last = _UNSAFE.sub("_", re.split(r"[/\\]", name)[-1])
    return last.encode()[-_MAX_NAME_BYTES:].decode(errors="ignore").strip(" .-") or "upload"


def _read(path: Path) -> Upload:
    return msgspec.json.decode(path.read_bytes(), type=Upload)
