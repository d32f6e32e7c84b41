"""A source's settings, as its reader is given them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from access_rater.sources.settings.line_fields import Stray
from access_rater.sources.settings.prefixes import Prefixes
from access_rater.sources.settings.rules import Rule
from access_rater.sources.settings.signaling import Signaling
from access_rater.sources.text.times import Clock

Column = str | int  # a name or a path, or a position from 1

# In these formats, a file may hold events of any type, and a source may say where each field is.
MAPPED_FORMATS = ("json", "csv")
MAPPING_KEYS = ("columns", "values", "time_format", "duration_unit")


@dataclass(frozen=True, slots=True)
class Source:
    """With no settings, it takes events as they are written, in JSON or CSV."""

    name: str = ""
    format: str = ""
    clock: Clock = field(default_factory=Clock)
    assume_exit: bool = False
    defaults: Mapping[str, Any] = field(default_factory=dict)
    rules: tuple[Rule, ...] = ()
    columns: Mapping[str, list[Column]] = field(default_factory=dict)
    values: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    has_header: bool = True
    watch: str | None = None  # the folder that `serve` follows, relative to the company file
    varying_width: bool = False
    sheet: str | None = None  # of a workbook that has several
    duration_unit: str = "seconds"  # of the column that gives duration_s
    prefixes: Prefixes = field(default_factory=Prefixes)
    queries: frozenset[str] = frozenset()  # the kinds that are made from calls
    strays: tuple[Stray, ...] = ()  # names in a mapping of lines or services that are no field
    signaling: Signaling | None = None  # of a capture
    wait_seconds: int | None = None  # how long a watcher waits for a call's parts in other files

    @property
    def misspelt(self) -> str | None:
        return next((stray.message for stray in self.strays if stray.is_misspelt), None)
