"""Begins and ends logins."""

from datetime import timedelta
from typing import Annotated

from msgspec import Meta

from access_rater.console.desk.door import Caller
from access_rater.console.desk.route import Refusal
from access_rater.console.desk.visit import Visit
from access_rater.console.tasks.shapes import Asked
from access_rater.console.wire import LOGIN_COOKIE, Session
from access_rater.users.managing import set_password
from access_rater.users.records import User
from access_rater.users.trail import record_once

Password = Annotated[str, Meta(max_length=1024)]
_NOBODY = "(no such user)"  # What was typed is not kept, since it may be a password.


class SignInAsked(Asked, kw_only=True):
    name: Annotated[str, Meta(max_length=200)]
    password: Password


class PasswordAsked(Asked, kw_only=True):
    password: Password
    new_password: Password


async def session(visit: Visit, _: Asked) -> Session:
    """Who is asking"""
    has_users = bool(visit.door.directory.users)
    if (caller := visit.caller) is None:
        return Session(None, None, None, not visit.given.may_look, has_users)
    return Session(caller.user.name, caller.user.role, caller.via, False, has_users)


async def sign_in(visit: Visit, asked: SignInAsked) -> Session:
    """Begins a login, which is kept in a cookie"""
    door = visit.door
    if (user := await door.with_password(asked.name, asked.password, visit.given.address)) is None:
        named = door.directory.named(asked.name)
        by = visit.actor(named.name if named else _NOBODY)
        await record_once(door.cluster, by, "sign in", "failed")
        raise Refusal(401, "The name or the password is wrong.")
    await record_once(door.cluster, visit.actor(user.name), "sign in", "done")
    await _begin_login(visit, user)
    return await session(visit, asked)


async def sign_out(visit: Visit, asked: Asked) -> Session:
    """Ends this login, on every worker"""
    await visit.door.directory.end_login(visit.given.login or "")
    _set_cookie(visit, "", timedelta(0))
    if visit.caller and visit.caller.via == "password":
        visit.caller = None
    return await session(visit, asked)


async def change_password(visit: Visit, asked: PasswordAsked) -> Session:
    """Changes one's own password, and ends one's other logins"""
    door, name = visit.door, visit.user.name
    if await door.with_password(name, asked.password, visit.given.address) is None:
        await record_once(door.cluster, visit.actor(), "users password", "failed")
        raise Refusal(400, "The present password is wrong.")
    await _begin_login(
        visit, await set_password(door.cluster, visit.actor(), name, asked.new_password)
    )
    return await session(visit, asked)


async def _begin_login(visit: Visit, user: User) -> None:
    length = timedelta(minutes=visit.plan.web.login_minutes)
    _set_cookie(visit, await visit.door.directory.begin_login(user, length), length)
    visit.caller = Caller(user, "password")


def _set_cookie(visit: Visit, value: str, length: timedelta) -> None:
    cookie = f"{LOGIN_COOKIE}={value}; Max-Age={length.total_seconds():.0f}; Path=/; HttpOnly"
    secure = "; Secure" if visit.given.is_https else ""
    visit.headers["Set-Cookie"] = f"{cookie}; SameSite=Strict{secure}"
