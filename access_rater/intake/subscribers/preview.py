"""Shows how a sheet of subscribers is read, and all that can be found wrong without Kafka."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import msgspec

from access_rater.intake.subscribers.remarks import about_columns, about_rows
from access_rater.intake.subscribers.sheets import is_sheet_source, read_sheet, untimed
from access_rater.sources.mapped.csv_events import recognises
from access_rater.sources.preview import preview
from access_rater.sources.reading import opened
from access_rater.sources.settings import Source
from rating.config import Config
from rating.subscribers.sheet import listing_of
from rating.wording import counted

_UNSHOWN = ("type", "id", "at")


def preview_files(
    paths: Sequence[Path], source: Source | None, config: Config, count: int
) -> Iterator[str]:
    """Previews the sheets of subscribers, and passes the other files to `sources.preview`."""
    sheets = [path for path in paths if is_sheet(path, source)]
    for path in sheets:
        assert source is not None
        yield from preview_sheet(path, source, config, count)
    yield from preview([path for path in paths if path not in sheets], source, config, count)


def is_sheet(path: Path, source: Source | None) -> bool:
    """Returns whether the file is a sheet. One with times of its own is a file of events."""
    if source is None or not is_sheet_source(source) or not path.is_file():
        return False
    with opened(path, source=untimed(source)) as file:
        return not recognises(file, source)


def preview_sheet(path: Path, source: Source, config: Config, count: int) -> Iterator[str]:
    if source.misspelt:
        yield f"{path} cannot be synced until its source is mended: {source.misspelt}"
        return
    sheet, ignored = read_sheet(path, source, config)
    for row in sheet.rows[:count]:
        yield f"{path}:{row.number}: a line of account {row.terms.account}"
        fields = msgspec.to_builtins(row.terms).items()
        yield from (f"  {name:<22} {value}" for name, value in fields if name not in _UNSHOWN)
    listing = listing_of(sheet)
    yield from about_columns(ignored, f"{path}")
    yield from about_rows(listing.bad_rows, "bad row", f"{path}")
    lines, bad_rows = (
        counted(len(listing.serving), "line"),
        counted(len(listing.bad_rows), "bad row"),
    )
    yield f"{path} has {lines} and {bad_rows}"
