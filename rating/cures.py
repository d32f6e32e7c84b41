"""What mends a doubt, as a value. Each front end turns it into its own command or button."""

from datetime import date
from typing import Literal

from msgspec import Struct, structs

Action = Literal[
    "publish", "recycle", "replace", "write-off", "rerate", "void", "close", "review", "study"
]


class Cure(Struct, frozen=True):
    """An action, and what it is to be done to. A field that is None does not narrow it."""

    action: Action
    period: str | None = None
    customer: str | None = None
    id: str | None = None  # of an event
    office: str | None = None
    source: str | None = None
    reason: str | None = None  # of suspense items
    cause: str | None = None  # the one cause among that reason's items
    since: date | None = None
    until: date | None = None
    dry_run: bool = False
    lists_unbilled: bool = False  # A close is to list every charge that it cannot work out.
    note: str | None = None


class Words(Struct, frozen=True):
    """What a front end calls the actions that a suspense item's remedy speaks of."""

    recycle: str
    recycling: str  # at the start of a sentence
    write_this_off: str
    with_pay: str

    def fill(self, remedy: str) -> str:
        """Puts these words in the places of `{recycle}` and the like."""
        return remedy.format_map(structs.asdict(self))


# The `remedy` of JSON output and of a stored finding is in these.
COMMAND_WORDS = Words(
    recycle="`recycle`",
    recycling="`recycle`",
    write_this_off="`recycle --write-off` this one",
    with_pay="with `pay`",
)
