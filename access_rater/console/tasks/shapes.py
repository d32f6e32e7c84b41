"""What several tasks take and give."""

from collections.abc import Sequence
from datetime import date
from typing import Annotated, Literal, TypeVar

from msgspec import Meta, Struct
from msgspec.structs import astuple

from access_rater.console.api.shapes import Page
from access_rater.console.uploads import ID_PATTERN
from access_rater.history.selection import Selection

T = TypeVar("T")

MAX_ROWS = 500
_YEARS = range(1971, 8000)

Id = Annotated[str, Meta(pattern=f"^{ID_PATTERN}$", max_length=16)]
Text = Annotated[str, Meta(pattern=r"\S", max_length=512)]
Note = Annotated[str, Meta(pattern=r"\S", max_length=500, description="Why. The trail keeps it.")]
Search = Annotated[str, Meta(max_length=512)]
EventType = Literal["cdr", "lnp-query", "toll-free-query", "line", "service"]


class Asked(Struct, kw_only=True, forbid_unknown_fields=True):
    def __post_init__(self) -> None:
        for value in astuple(self):
            if isinstance(value, date) and value.year not in _YEARS:
                raise ValueError(f"{value} is not a day of any bill. Check its year.")


class Paged(Asked, kw_only=True):
    offset: Annotated[int, Meta(ge=0, le=10**9)] = 0
    limit: Annotated[int, Meta(ge=1, le=MAX_ROWS)] = 25

    def page_of(self, rows: Sequence[T]) -> Page[T]:
        end = self.offset + self.limit
        return Page(list(rows[self.offset : end]), len(rows) > end)


class Noted(Asked, kw_only=True):
    note: Note | None = None


Confirm = Annotated[
    Id, Meta(description="The id of its finished dry run. Without it, this is one.")
]


class Selecting(Noted, kw_only=True):
    """An event must meet every condition that is given."""

    ids: Annotated[list[Text], Meta(max_length=MAX_ROWS)] | None = None
    type: EventType | None = None
    office: Text | None = None
    file: Text | None = None
    since: date | None = None
    until: date | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if (self.since or date.min) > (self.until or date.max):
            raise ValueError("`since` is after `until`.")

    @property
    def selection(self) -> Selection:
        ids = tuple(event_id.strip().lower() for event_id in self.ids or ())
        office = self.office and self.office.strip().lower()
        return Selection(ids, self.type, office, self.file, self.since, self.until)


class Done(Struct):
    summary: str
