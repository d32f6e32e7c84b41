"""The audit trail's records."""

from datetime import datetime
from typing import Literal

from msgspec import Struct

from rating.errors import OperatingError
from rating.outcomes import VERSION
from topics.formats.results import decode


class TrailEntry(Struct, kw_only=True, frozen=True):
    """An action is written before it is carried out, and again under the same `id` afterwards."""

    v: int = VERSION
    id: str
    at: datetime
    who: str  # a user of the console, or the login that ran a command
    via: Literal["console", "command"]
    where: str  # the browser's address, or the name of the command's machine
    action: str
    details: dict[str, str] = {}
    note: str | None = None
    outcome: Literal["started", "done", "failed"]
    result: str | None = None


class _Version(Struct):
    v: int


def trail_entry_of(data: bytes) -> TrailEntry:
    if (version := decode(data, _Version).v) > VERSION:
        raise OperatingError(
            f"the audit trail has a record in format {version}, and this release reads up to "
            f"{VERSION}. Run the newer release that wrote it."
        )
    return decode(data, TrailEntry)
