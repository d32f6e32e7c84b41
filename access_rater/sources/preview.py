"""Shows how a file's first records are read, and what would become of them."""

from collections.abc import Iterator, Sequence
from contextlib import closing
from heapq import nsmallest
from itertools import chain, islice
from pathlib import Path

import msgspec
from msgspec.structs import replace

from access_rater.sources.census import Census
from access_rater.sources.layouts import ASK_CHECK, read_opened
from access_rater.sources.opening import Opened, Refused
from access_rater.sources.proposals import propose
from access_rater.sources.readers import is_paired
from access_rater.sources.reading import batched, files_of, opened, read_files
from access_rater.sources.settings import Source
from access_rater.sources.slices import rated_slices
from access_rater.support.progress import progress
from access_rater.support.scratch import scratch_folder
from rating.config import Config
from rating.errors import ConfigError
from rating.inputs import Readable, Received
from rating.rater import Rater
from streams.rocks import Rocks
from topics.formats.decoding import ignored_names, read

_SHOWN_BYTES = 200
_RECORDS_RATED = 1000
_MAX_NAMES = 100


def preview(
    paths: Sequence[Path], source: Source | None, config: Config, count: int
) -> Iterator[str]:
    """Lines of text about the first `count` records of each file, its names and its numbers."""
    rater, census = Rater(config), Census(config.area_codes)
    if is_paired(source) and paths:  # A call may span the files, so they are shown as one.
        calls = chain.from_iterable(census.over(read_files(paths, "Reading", source)))
        first = nsmallest(max(count, _RECORDS_RATED), calls, key=_place)
        yield from _shown(first, count, rater) if first else ["the files have no calls"]
        yield from _names_never_seen(files_of(paths), source)
        paths = ()
    for path in files_of(paths):
        proposal: list[str] = []
        try:
            with (
                progress("Reading", None, "bytes") as bar,
                opened(path, bar.advance, source) as file,
            ):
                records = _read_or_propose(file, source, config, proposal)
                first = list(islice(records, max(count, _RECORDS_RATED)))
                for batch in batched(chain(first, records)):
                    census.count(batch)
        except ConfigError:
            yield from proposal  # now that the bar has left the screen
            raise
        if not first:
            yield f"{file.name} has no records"
        yield from _shown(first, count, rater)
        yield from _about_names(file, first, source)
        if source is None and file.ignored and _are_mostly_unreadable(first):
            yield from propose(file, config)
    yield from (f"warning: {notice}" for notice in census.notices())


def _read_or_propose(
    file: Opened, source: Source | None, config: Config, proposal: list[str]
) -> Iterator[Received]:
    try:
        return read_opened(file, source)
    except Refused as refusal:
        proposal += propose(file, config) if source is None else ()
        if proposal:
            said = str(refusal).removesuffix(ASK_CHECK)
            raise Refused(f"{said}. A source for it is proposed above.") from None
        raise


def _shown(first: list[Received], count: int, rater: Rater) -> Iterator[str]:
    for record, outcome in zip(first[:count], _outcomes(first, rater), strict=False):
        yield f"{record.origin.file}:{record.origin.line}: {outcome}"
        yield from (f"  {name:<22} {value}" for name, value in _fields(record).items())
        if record.origin.evidence:
            yield f"  {'evidence':<22} {record.origin.evidence}"


def _names_never_seen(paths: Sequence[Path], source: Source | None) -> Iterator[str]:
    unseen: set[str] | None = None
    for path in filter(Path.is_file, paths):
        with opened(path, source=source) as file:
            records = read_opened(file, source)
            all(file.unseen for _ in records)  # Reading stops once every name has been seen.
            unseen = file.unseen if unseen is None else unseen & file.unseen
        if not unseen:
            return
    if source and unseen:
        missing = ", ".join(sorted(unseen))
        yield f"warning: no record has {missing}, which source {source.name} names"


def _place(record: Received) -> tuple[str, int]:
    return record.origin.file or "", record.origin.line or 0


def _are_mostly_unreadable(records: list[Received]) -> bool:
    return sum(not isinstance(read(record), Readable) for record in records) * 2 > len(records)


def _about_names(file: Opened, first: list[Received], source: Source | None) -> Iterator[str]:
    ignored = file.ignored
    if source is None and not ignored:
        ignored = {name: None for record in first for name in ignored_names(record)}
    if ignored:
        names = [name[:80] for name in islice(ignored, _MAX_NAMES)]
        more = f", and {len(ignored) - len(names):,} more" if len(ignored) > len(names) else ""
        yield f"{file.name}: ignored names: {', '.join(names)}{more}"
    if source and first and file.unseen:
        missing = ", ".join(sorted(file.unseen))
        yield f"warning: {file.name}: no record has {missing}, which source {source.name} names"


def _outcomes(records: list[Received], rater: Rater) -> list[str]:
    """They are rated together, so that rows on one channel show what each would be billed."""
    numbered = [replace(r, origin=replace(r.origin, offset=at)) for at, r in enumerate(records)]
    said: dict[int | None, str] = {}
    with scratch_folder("preview-") as folder, closing(Rocks(folder)) as memory:
        for batch in rated_slices([numbered], rater, memory):
            for rated in batch.rated:
                said[rated.origin.offset] = f"rated for {rated.customer} as {rated.element}"
            for word, refused in (("skipped", batch.skipped), ("suspended", batch.suspended)):
                said |= {r.origin.offset: f"{word}, {r.reason}: {r.message}" for r in refused}
    return [said.get(at, "accepted") for at in range(len(records))]


def _fields(record: Received) -> dict[str, object]:
    if isinstance(reading := read(record), Readable):
        return msgspec.json.decode(reading.fields, type=dict[str, object])
    shown = record.body[:_SHOWN_BYTES].decode("utf-8", "backslashreplace")
    return {"record": shown + ("..." if len(record.body) > _SHOWN_BYTES else "")}
