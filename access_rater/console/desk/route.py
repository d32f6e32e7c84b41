"""A route: who may use it, and how it is answered."""

from collections.abc import Awaitable, Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, get_type_hints

from access_rater.users.records import Role

JSON = "application/json"

# `open` needs nothing, and `anyone` needs today's token, or loopback where there is none.
Who = Role | Literal["open", "anyone"]


@dataclass(frozen=True)
class Route:
    """`do` runs in the console's process (`here`) or in one of its own. A request waits for it,
    unless it is a `job`. A job that takes `confirm` is a dry run without it."""

    method: Literal["GET", "POST"]
    who: Who
    manner: Literal["here", "waited", "job"]
    do: Callable[[Any, Any], Awaitable[Any]]
    content_type: str = JSON
    alone: bool = False  # It corrects the books, so no other such job may be running.
    needs_note: bool = False

    @cached_property
    def takes(self) -> Any:
        return list(get_type_hints(self.do).values())[1]

    @cached_property
    def gives(self) -> Any:
        return get_type_hints(self.do)["return"]

    @property
    def has_dry_run(self) -> bool:
        return "confirm" in self.takes.__struct_fields__


class Refusal(Exception):
    def __init__(self, status: int, message: str, headers: dict[str, str] | None = None) -> None:
        super().__init__(message)
        self.status, self.headers = status, headers or {}
