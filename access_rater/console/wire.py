"""What a worker and its console process say to each other, over a socket that only they hold."""

import asyncio
import pickle
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

import orjson
from msgspec import Struct

from access_rater.users.records import Role

SIGN_IN_PAGE = "/sign-in"
MANUAL_PATH = "/manual"
SESSION_PATH, SIGN_IN_PATH, SIGN_OUT_PATH = "/api/session", "/api/sign-in", "/api/sign-out"
EXPLAIN_PATH, UPLOAD_PATH = "/api/explain", "/api/upload"
LOGIN_COOKIE = "access_rater_login"
_LENGTH_BYTES = 4

Via = Literal["password", "token", "proxy"]


@dataclass(frozen=True, slots=True)
class Credentials:
    """What a request offers. Only `may_look` has been checked."""

    may_look: bool = True  # It has the console's token, or there is none.
    script_token: str | None = field(default=None, repr=False)
    proxy_user: str | None = None
    login: str | None = field(default=None, repr=False)
    address: str = ""
    is_https: bool = False

    @property
    def names_someone(self) -> bool:
        return bool(self.script_token or self.proxy_user or self.login)


class Session(Struct, frozen=True):
    """`needs_login` says that not even looking is allowed."""

    user: str | None
    role: Role | None
    via: Via | None
    needs_login: bool
    has_users: bool


NOBODY = Session(None, None, None, needs_login=True, has_users=False)


@dataclass(frozen=True, slots=True)
class Question:
    method: str
    path: str
    query: Mapping[str, str]
    body: bytes = field(default=b"", repr=False)
    given: Credentials = field(default_factory=Credentials)


@dataclass(frozen=True, slots=True)
class Answer:
    body: bytes
    content_type: str = "application/json"
    status: int = 200
    headers: Mapping[str, str] = field(default_factory=dict)
    file: tuple[Path, str] | None = None  # to send in place of the body, under this name
    awaited_job: str | None = None  # the id of a job whose result is the answer

    @classmethod
    def error(cls, status: int, message: str, headers: Mapping[str, str] | None = None) -> "Answer":
        return cls(orjson.dumps({"error": message}), status=status, headers=headers or {})


async def send(writer: asyncio.StreamWriter, message: object) -> None:
    data = pickle.dumps(message)
    writer.write(len(data).to_bytes(_LENGTH_BYTES) + data)
    await writer.drain()


async def receive(reader: asyncio.StreamReader) -> Any:
    """Raises EOFError once the other end has gone."""
    length = int.from_bytes(await reader.readexactly(_LENGTH_BYTES))
    return pickle.loads(await reader.readexactly(length))
