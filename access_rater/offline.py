"""Rates records with no broker, through the same batch step as the worker."""

import gc
import tempfile
from collections import Counter
from collections.abc import Iterable
from datetime import UTC, datetime
from pathlib import Path

import msgspec

from rating.batch import Batch
from rating.config import Config
from rating.inputs import Received
from rating.rater import Rater
from rating.totals import TotalLine, Totals, sum_shares
from streams.rocks import Rocks
from topics.decoding import read

_FILES = ("rated.jsonl", "skipped.jsonl", "suspense.jsonl", "totals.jsonl")
_encode_lines = msgspec.json.Encoder().encode_lines


def rate_into(
    out: Path, batches: Iterable[list[Received]], config: Config
) -> tuple[Counter[str], list[TotalLine]]:
    """Returns outcome counts and total lines. A run that fails leaves `out` as it was."""
    out.mkdir(parents=True, exist_ok=True)
    gc.freeze()
    # Beside the results, since a system's temporary folder is often held in memory.
    with tempfile.TemporaryDirectory(dir=out, prefix=".rating-") as folder:
        scratch = Path(folder)
        memory = Rocks(scratch / "identities")
        try:
            result = _rate(scratch, batches, Rater(config), memory)
        finally:
            memory.close()
        for name in _FILES:
            (scratch / name).replace(out / name)
    return result


def _rate(
    folder: Path, batches: Iterable[list[Received]], rater: Rater, memory: Rocks
) -> tuple[Counter[str], list[TotalLine]]:
    counts: Counter[str] = Counter()
    totals = Totals()
    with (
        (folder / "rated.jsonl").open("wb") as rated,
        (folder / "skipped.jsonl").open("wb") as skipped,
        (folder / "suspense.jsonl").open("wb") as suspense,
    ):
        for records in batches:
            batch = Batch(memory, datetime.now(UTC))
            batch.rate([read(received) for received in records], rater)
            memory.put_many(sorted(batch.claims.items()))
            totals.add(sum_shares(batch.rated))
            rated.write(_encode_lines(batch.rated))
            skipped.write(_encode_lines(batch.skipped))
            suspense.write(_encode_lines(batch.suspended))
            counts.update(batch.counts())
    lines = totals.lines()
    (folder / "totals.jsonl").write_bytes(_encode_lines(lines))
    return counts, lines
