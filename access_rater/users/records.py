"""What is stored of a user and of a login. No secret is, only its hash."""

import re
import unicodedata
from datetime import datetime
from typing import Literal, get_args

from msgspec import Struct

from rating.errors import ConfigError

Role = Literal["viewer", "clerk", "manager"]
ROLES: tuple[Role, ...] = get_args(Role)  # Each may do all that those before it may.

_NAME = re.compile(r"\w[\w.@+-]{0,99}")


class User(Struct, frozen=True):
    name: str
    role: Role
    added_at: datetime
    epoch: str  # A login holds only while this is what it was at the signing in.
    password_hash: str | None = None
    token_hash: str | None = None

    def may(self, role: Role) -> bool:
        return ROLES.index(self.role) >= ROLES.index(role)


class Login(Struct, frozen=True):
    name: str
    epoch: str
    expires_at: datetime


def folded(name: str) -> str:
    """Returns a name's form for comparing, whatever its letter case or how accents were typed."""
    return unicodedata.normalize("NFKC", name).strip().casefold()


def checked_name(name: str) -> str:
    if not _NAME.fullmatch(name := unicodedata.normalize("NFKC", name).strip()):
        raise ConfigError(
            f"{name[:100]!r} cannot be a user's name. Use up to 100 letters, digits, '.', '@', "
            "'+', '_' and '-', with no spaces."
        )
    return name
