"""The texts that a configuration is made of, kept so that it can be stored and read again."""

import codecs
import hashlib
import re
from collections.abc import Callable, Mapping
from importlib import resources
from pathlib import Path

import orjson

from rating.errors import ConfigError

MAX_FILE_BYTES = 4 * 1024 * 1024
COMPANY_FILE = "company"
BUILT_IN = "built-in:"
_DATA = resources.files("rating") / "data"
_ESCAPED_AS_1252 = {0xDC00 + n: bytes([n]).decode("cp1252", "replace") for n in range(128, 256)}


class Files:
    """Reads each named file once, and remembers it."""

    def __init__(self, fetch: Callable[[str], str]) -> None:
        self._fetch = fetch
        self.texts: dict[str, str] = {}

    def read(self, name: str) -> str:
        if name not in self.texts:
            self.texts[name] = self._fetch(name)
        return self.texts[name]


def content_hash(texts: Mapping[str, str]) -> str:
    return hashlib.sha256(orjson.dumps(texts, option=orjson.OPT_SORT_KEYS)).hexdigest()[:16]


def built_in_tariffs() -> list[str]:
    return sorted(file.name.removesuffix(".toml") for file in (_DATA / "tariffs").iterdir())


def read_from_disk(company_file: Path, name: str) -> str:
    """Other files are named relative to the company file."""
    if name.startswith(BUILT_IN):
        return _DATA.joinpath(name.removeprefix(BUILT_IN)).read_text(encoding="utf-8")
    path = company_file if name == COMPANY_FILE else company_file.parent / name
    try:
        with path.open("rb") as file:
            data = file.read(MAX_FILE_BYTES + 1)
    except (OSError, ValueError) as error:
        raise ConfigError(f"cannot read {path}: {getattr(error, 'strerror', error)}") from error
    if len(data) > MAX_FILE_BYTES:
        raise ConfigError(f"{path} is over the limit of {MAX_FILE_BYTES >> 20} MiB")
    return decode_text(data)


def decode_text(data: bytes) -> str:
    """Text as editors save it: UTF-8, UTF-16 or Windows-1252, with any line ending."""
    encoding = wide_encoding(data)
    text = data.decode(encoding, "replace") if encoding else decode_narrow(data)
    return text.replace("\r\n", "\n").replace("\r", "\n").removesuffix("\x1a")


def wide_encoding(start: bytes) -> str | None:
    """UTF-16 or UTF-32, where a byte-order mark or the place of the zero bytes shows it."""
    if start.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if re.match(rb"([\s -~]\0){2}", start):
        return "utf-16-le"
    return "utf-16-be" if re.match(rb"(\0[\s -~]){2}", start) else None


def decode_narrow(data: bytes) -> str:
    """UTF-8, with every byte that is not taken as Windows-1252."""
    data = data.removeprefix(codecs.BOM_UTF8)
    try:
        return data.decode()
    except UnicodeDecodeError:
        return data.decode("utf-8", "surrogateescape").translate(_ESCAPED_AS_1252)
