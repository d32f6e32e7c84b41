"""What a format's module declares. `readers` lists them all."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

from access_rater.sources.opening import Opened
from access_rater.sources.pairing import Join
from access_rater.sources.settings import Source
from access_rater.sources.settings.rules import RecordLayout
from rating.inputs import Received


@dataclass(frozen=True, slots=True, kw_only=True)
class Reader:
    """How the files of one format are recognised and read."""

    name: str  # a source's `format`
    description: str  # follows "is not" and "looks like" in a refusal
    recognises: Callable[[Opened], bool]  # by the file's first block
    # Raises Refused at once, or returns records that are read as they are taken.
    read: Callable[[Opened, Source], Iterator[Received]]
    # For a format in which several records make a call. `pairing` describes it.
    join: Join | None = None
    # For a format whose files a source's mapping describes: whether this one can be read with it.
    fits_mapping: Callable[[Opened, Source], bool] | None = None
    settings: tuple[str, ...] = ()  # the keys that its source takes, besides every source's
    layout: RecordLayout = field(default_factory=RecordLayout)
    # A proposal for a source leaves out what the records say themselves.
    gives_direction: bool = False
    is_in_utc: bool = False

    def can_read(self, file: Opened, source: Source) -> bool:
        return self.fits_mapping(file, source) if self.fits_mapping else self.recognises(file)
