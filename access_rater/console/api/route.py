"""How a route is declared. Its handler's annotations say what it takes and gives."""

from collections.abc import Awaitable, Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, get_type_hints

from access_rater.users.records import Role

JSON = "application/json"

# `open` needs nothing. `anyone` needs a user or the console's token, if the console has a token.
Who = Role | Literal["open", "anyone"]

# Where the handler runs, and what it is given before the fields that were asked:
#   view    in the console's process, as a method of `Views`, from that process's index
#   here    in the console's process, with the `Request`
#   waited  in a process of its own, with its `Work`, while the request waits for the result
#   job     likewise, but the request is answered at once with a job to follow
Runs = Literal["view", "here", "waited", "job"]


@dataclass(frozen=True)
class Route:
    """A job that takes `confirm` is a dry run without it."""

    method: Literal["GET", "POST"]
    who: Who
    runs: Runs
    handler: Callable[[Any, Any], Awaitable[Any]]
    content_type: str = JSON
    exclusive: bool = False  # It corrects the books, so no other such job may be running.
    needs_note: bool = False

    @cached_property
    def takes(self) -> Any:
        """The shape of its fields, or `bytes` where it takes the body as it is."""
        *_, takes, _gives = get_type_hints(self.handler).values()
        return takes

    @cached_property
    def gives(self) -> Any:
        return get_type_hints(self.handler)["return"]

    @property
    def has_dry_run(self) -> bool:
        return "confirm" in getattr(self.takes, "__struct_fields__", ())
