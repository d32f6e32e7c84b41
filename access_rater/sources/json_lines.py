"""Files with one JSON event on each line."""

import codecs
import sys
from collections.abc import Iterator, Sequence
from contextlib import nullcontext
from pathlib import Path
from typing import BinaryIO

from access_rater.progress import progress
from access_rater.sources.settings import Source
from rating.inputs import MAX_EVENT_BYTES, Origin, Received, within_limit

_BATCH_RECORDS = 2000
_BATCH_BYTES = 2 * 1024 * 1024


def read_files(
    paths: Sequence[Path], doing: str, source: Source | None = None
) -> Iterator[list[Received]]:
    """Batches of records, in order, behind a progress bar. `-` is standard input."""
    paths = [f for p in paths for f in (sorted(p.iterdir()) if p.is_dir() else [p])]
    sized = all(path.is_file() for path in paths)
    with progress(doing, sum(p.stat().st_size for p in paths) if sized else None, "bytes") as bar:
        batch: list[Received] = []
        size = 0
        for path in paths:
            with nullcontext(sys.stdin.buffer) if str(path) == "-" else path.open("rb") as file:
                for received in _lines(file, str(path)):
                    batch.append(received)
                    size += received.size or len(received.body) + 1
                    if len(batch) >= _BATCH_RECORDS or size >= _BATCH_BYTES:
                        yield batch
                        bar.advance(size)
                        batch, size = [], 0
        if batch:
            yield batch


def _lines(file: BinaryIO, name: str) -> Iterator[Received]:
    number = 0
    while line := file.readline(MAX_EVENT_BYTES + 3):
        number += 1
        body = line.removeprefix(codecs.BOM_UTF8).rstrip(b"\r\n")
        received = Received("", body, Origin(file=name, line=number))
        if len(body) > MAX_EVENT_BYTES:
            received.size = len(body)
            while not line.endswith(b"\n") and (line := file.readline(_BATCH_BYTES)):
                received.size += len(line.rstrip(b"\r\n"))
            yield within_limit(received)
        elif body.strip():
            yield received
