"""Shows how a file's first records are read, and what would become of them."""

from collections.abc import Iterator, Sequence
from datetime import UTC, datetime
from itertools import islice
from pathlib import Path

import msgspec

from access_rater.sources.layouts import read_opened
from access_rater.sources.reading import files_of, opened
from access_rater.sources.settings import Source
from rating.batch import Batch
from rating.config import Config
from rating.inputs import Readable, Received
from rating.rater import Rater
from topics.decoding import read

_SHOWN_BYTES = 200


class _NoMemory:
    def get(self, key: bytes) -> bytes | None:
        return None

    def get_many(self, keys: Sequence[bytes]) -> list[bytes | None]:
        return [None] * len(keys)


def preview(
    paths: Sequence[Path], source: Source | None, config: Config, count: int
) -> Iterator[str]:
    """Lines of text about the first `count` records of each file."""
    rater = Rater(config)
    for path in files_of(paths):
        with opened(path) as file:
            records = list(islice(read_opened(file, source), count))
        if not records:
            yield f"{file.name} has no records"
        for record in records:
            yield f"{file.name}:{record.origin.line}: {_outcome(record, rater)}"
            yield from (f"  {name:<22} {value}" for name, value in _fields(record).items())


def _outcome(record: Received, rater: Rater) -> str:
    batch = Batch(_NoMemory(), datetime.now(UTC))
    batch.rate([read(record)], rater)
    for rated in batch.rated:
        return f"rated for {rated.customer} as {rated.element}"
    for skipped in batch.skipped:
        return f"skipped, {skipped.reason}: {skipped.message}"
    for suspended in batch.suspended:
        return f"suspended, {suspended.reason}: {suspended.message}"
    return "accepted"


def _fields(record: Received) -> dict[str, object]:
    if isinstance(reading := read(record), Readable):
        return msgspec.json.decode(reading.fields, type=dict[str, object])
    shown = record.body[:_SHOWN_BYTES].decode("utf-8", "backslashreplace")
    return {"record": shown + ("..." if len(record.body) > _SHOWN_BYTES else "")}
