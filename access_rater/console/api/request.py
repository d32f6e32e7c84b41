"""What a route that runs in the console's process knows of its request."""

from dataclasses import dataclass, field
from pathlib import Path

from access_rater.console.api.authentication import Authenticator, Caller
from access_rater.console.plan import Plan
from access_rater.console.wire import Credentials
from access_rater.users.records import User
from access_rater.users.trail import Actor
from rating.config import Config


@dataclass
class Request:
    plan: Plan
    config: Config
    authenticator: Authenticator
    given: Credentials
    caller: Caller | None
    headers: dict[str, str] = field(default_factory=dict)  # to send with the answer
    file: tuple[Path, str] | None = None  # to send in its place, under this name

    @property
    def user(self) -> User:
        assert self.caller is not None, "the route needs a role"
        return self.caller.user

    def actor(self, name: str | None = None) -> Actor:
        return Actor(name or self.user.name, "console", self.given.address)
