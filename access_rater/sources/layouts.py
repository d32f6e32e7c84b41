"""Picks a file's reader, or refuses the file and says what it seems to be."""

from collections.abc import Iterable, Iterator

from access_rater.sources.likeness import foreign_layout, some_table, unread_kind
from access_rater.sources.mapped.csv_columns import header_fault
from access_rater.sources.opening import Opened, Refused, SheetChoice
from access_rater.sources.reader import Reader
from access_rater.sources.readers import READERS
from access_rater.sources.settings import Source
from access_rater.sources.settings.source import MAPPED_FORMATS
from rating.inputs import Received

ASK_CHECK = ". `check` with no --source proposes one"


def read_opened(file: Opened, source: Source | None) -> Iterator[Received]:
    """Raises Refused at once, from the file's first block. Records are read as they are taken."""
    if file.is_blank():
        return iter(())
    if what := unread_kind(file):
        raise Refused(f"is {what}")
    source = source or Source()
    for name in [source.format] if source.format else MAPPED_FORMATS:
        if READERS[name].can_read(file, source):
            return READERS[name].read(file, source)
    if source.format in ("", "csv"):
        raise Refused(_why_not_csv(file, source))
    likeness = _likeness(file, READERS.values()) or foreign_layout(file) or some_table(file)
    description = READERS[source.format].description
    raise Refused(_with(f"is not {description}, which source {source.name} reads", likeness))


def sheet_for(source: Source | None) -> SheetChoice:
    """Chooses the workbook's sheet that the source names, or else the one that it can read."""

    def fits(sheet: Opened) -> bool:
        try:
            read_opened(sheet, source)
        except Refused:
            return False
        return True

    return SheetChoice(source.sheet if source else None, fits)


def switch_format(file: Opened) -> str | None:
    """Returns the format of a switch's own, if the file has one."""
    found = (name for name, reader in READERS.items() if reader.recognises(file))
    return next((name for name in found if name not in MAPPED_FORMATS), None)


def _why_not_csv(file: Opened, source: Source) -> str:
    """Says what else the file seems to be, or failing that, what its header lacks."""
    likeness = _likeness(file, (reader for reader in READERS.values() if reader.name != "csv"))
    if not likeness and not source.columns:
        likeness = foreign_layout(file)
    if likeness:
        return _with(f"is not {'CSV' if source.format else 'JSON or CSV'} with events", likeness)
    likeness = foreign_layout(file) if source.columns else some_table(file)
    return _with(header_fault(file, source), likeness)


def _likeness(file: Opened, readers: Iterable[Reader]) -> str | None:
    """Describes the first of these formats that the file has, and says how to read it."""
    reader = next((reader for reader in readers if reader.recognises(file)), None)
    if reader is None:
        return None
    setting = f'format = "{reader.name}"'
    if reader.name == "csv":
        return f"{reader.description}: name no --source, or one that has {setting}"
    advice = "" if reader.name in MAPPED_FORMATS else ASK_CHECK
    return f"{reader.description}: name a --source that has {setting}{advice}"


def _with(refusal: str, likeness: str | None) -> str:
    return f"{refusal}. It looks like {likeness}" if likeness else refusal
