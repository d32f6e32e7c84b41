"""Opens, decompresses and decodes a file, and cuts it into lines, all in bounded memory."""

import codecs
import gzip
import io
import os
import zlib
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import chain, islice
from pathlib import Path
from typing import BinaryIO, NamedTuple

from rating.config.columns import ColumnChoices
from rating.config.files import wide_encoding
from rating.config.workbooks import MAX_WORKBOOK_BYTES, WorkbookError, is_workbook, workbook_text
from rating.inputs import MAX_EVENT_BYTES, Origin, Received, within_limit

BLOCK_BYTES = 256 * 1024
MAX_INFLATION = 500  # call records compress about 10 to 1, and a run of one byte 1,000 to 1
_FREE_INFLATION_BYTES = 4 * 1024 * 1024
_HEAD_LINES = 1000
_GZIP = b"\x1f\x8b"
_BLANK = b" \t\r\n\x0c\x00\x1a"


class Refused(Exception):
    """The file cannot be read at all. The message follows the file's name."""


class Position(NamedTuple):
    """The start of a line, and the number of lines before it."""

    offset: int = 0
    lines: int = 0


class SheetChoice(NamedTuple):
    """Which of a workbook's sheets to read: the one so named, or else the one that fits."""

    name: str | None = None
    fits: Callable[["Opened"], bool] = lambda sheet: False


_BEGINNING = Position()
_ONLY_SHEET = SheetChoice()
_HOW_TO_CHOOSE = 'Name one in the source, as in sheet = "Calls", or save it as a file of its own'


class Opened:
    """A file's content, inflated, in UTF-8 if it was in a wider encoding, and CSV if a workbook.

    Readers learn the layout from `head`, then take the blocks or the lines, once.
    """

    def __init__(
        self,
        name: str,
        stream: BinaryIO,
        start: Position = _BEGINNING,
        on_read: Callable[[int], None] | None = None,
        sheet: SheetChoice = _ONLY_SHEET,
    ) -> None:
        self.name = name
        self.resume_at = start  # after the last whole line, in a file that can be entered there
        self.open_line: int | None = None  # the last line's number, if it has no line ending
        self.columns: ColumnChoices | None = None  # of a CSV file, under its first header
        self.ignored: dict[str, None] = {}  # names in the file that nothing reads, in order
        self.unseen: set[str] = set()  # names in the source's settings that no record has had
        self._stream = stream
        self._on_read = on_read
        self._bytes_read = 0
        self._unread = stream.read(len(_GZIP))
        self.compressed = self._unread == _GZIP

        blocks = self._inflated() if self.compressed else iter(partial(self.read, BLOCK_BYTES), b"")
        first = next(blocks, b"")
        blocks = chain([first], blocks)
        encoding = None
        if is_sheet := is_workbook(first):
            blocks = _sheet_as_csv(blocks, sheet)
        elif encoding := wide_encoding(first):
            blocks = (text.encode() for text in codecs.iterdecode(blocks, encoding, "replace"))
        first = next(blocks, b"")
        self.head = first.removeprefix(codecs.BOM_UTF8)
        self._seekable = not (self.compressed or encoding or is_sheet)
        if start.offset:
            stream.seek(start.offset)
            self._blocks: Iterator[bytes] = iter(partial(self.read, BLOCK_BYTES), b"")
        else:
            self._blocks = chain([self.head], blocks)
        self._offset = start.offset or len(first) - len(self.head)

    def read(self, size: int) -> bytes:
        """Bytes as they are stored."""
        data, self._unread = self._unread[:size], self._unread[size:]
        data += self._stream.read(size - len(data))
        self._bytes_read += len(data)
        if self._on_read:
            self._on_read(len(data))
        return data

    def blocks(self) -> Iterator[bytes]:
        return self._blocks

    def is_blank(self) -> bool:
        return len(self.head) < BLOCK_BYTES // 4 and not self.head.strip(_BLANK)

    def head_lines(self) -> list[tuple[int, bytes]]:
        """The first lines that are not blank, with their numbers."""
        lines = enumerate(self.head.splitlines(), 1)
        filled = ((number, line[:MAX_EVENT_BYTES]) for number, line in lines if line.strip(_BLANK))
        return list(islice(filled, _HEAD_LINES))

    def lines(self) -> Iterator[Received]:
        """A record for each line that is not blank. Of a line over the limit, the start is kept."""
        name, number, offset = self.name, self.resume_at.lines, self._offset
        rest, dropped = b"", 0
        for block in _whole_line_endings(self._blocks):
            offset += len(block)
            lines = (rest + block).splitlines()
            rest = b"" if block.endswith((b"\n", b"\r")) else lines.pop()
            for line in lines:
                number += 1
                if len(line) > MAX_EVENT_BYTES:
                    yield self.record(line, number, dropped)
                    dropped = 0
                elif line.strip(_BLANK):
                    yield Received("", line, Origin(None, None, None, name, number))
            dropped += max(0, len(rest) - MAX_EVENT_BYTES - 1)
            rest = rest[: MAX_EVENT_BYTES + 1]
        if self._seekable:
            self.resume_at = Position(offset - len(rest) - dropped, number)
        if rest.strip(_BLANK):
            self.open_line = number + 1
            yield self.record(rest, number + 1, dropped)

    def record(self, data: bytes, line: int, dropped: int = 0) -> Received:
        size = len(data) + dropped if dropped else None
        return within_limit(Received("", data, Origin(file=self.name, line=line), size=size))

    def _inflated(self) -> Iterator[bytes]:
        inflated = 0
        try:
            with gzip.GzipFile(fileobj=self, mode="rb") as content:  # type: ignore[call-overload]
                while block := content.read(BLOCK_BYTES):
                    inflated += len(block)
                    if inflated > _FREE_INFLATION_BYTES + MAX_INFLATION * self._bytes_read:
                        raise Refused(f"inflates over {MAX_INFLATION} times, which is the limit")
                    yield block
        except (EOFError, zlib.error, gzip.BadGzipFile) as error:
            raise Refused(f"is a gzip file that is cut short or damaged: {error}") from None


def name_of(path: Path) -> str:
    """A name that can be written as UTF-8, whatever bytes the file system has in it."""
    return os.fsencode(path).decode("utf-8", "backslashreplace")


def _sheet_as_csv(blocks: Iterator[bytes], sheet: SheetChoice) -> Iterator[bytes]:
    def fits(first_rows: str) -> bool:
        return sheet.fits(Opened("", io.BytesIO(first_rows.encode())))

    data = b"".join(islice(blocks, MAX_WORKBOOK_BYTES // BLOCK_BYTES + 1))
    try:
        text = workbook_text(data, sheet.name, fits=fits, how_to_choose=_HOW_TO_CHOOSE)
    except WorkbookError as error:
        raise Refused(str(error)) from None
    return iter(partial(io.BytesIO(text.encode()).read, BLOCK_BYTES), b"")


def _whole_line_endings(blocks: Iterable[bytes]) -> Iterator[bytes]:
    """No block is empty, and none ends between a CR and its LF."""
    held = b""
    for block in blocks:
        block = held + block
        held = b"\r" if block.endswith(b"\r") else b""
        if block := block.removesuffix(held):
            yield block
    if held:
        yield held
