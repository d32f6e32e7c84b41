"""Begins and ends logins."""

from datetime import timedelta
from typing import Annotated

from msgspec import Meta

from access_rater.console.api.authentication import Caller
from access_rater.console.api.request import Request
from access_rater.console.errors import Refusal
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


async def session(request: Request, _: Asked) -> Session:
    """Who is asking"""
    has_users = bool(request.authenticator.directory.users)
    if (caller := request.caller) is None:
        return Session(None, None, None, not request.given.may_look, has_users)
    return Session(caller.user.name, caller.user.role, caller.via, False, has_users)


async def sign_in(request: Request, asked: SignInAsked) -> Session:
    """Begins a login, which is kept in a cookie"""
    authenticator = request.authenticator
    if (
        user := await authenticator.with_password(asked.name, asked.password, request.given.address)
    ) is None:
        named = authenticator.directory.named(asked.name)
        by = request.actor(named.name if named else _NOBODY)
        await record_once(authenticator.cluster, by, "sign in", "failed")
        raise Refusal(401, "The name or the password is wrong.")
    await record_once(authenticator.cluster, request.actor(user.name), "sign in", "done")
    await _begin_login(request, user)
    return await session(request, asked)


async def sign_out(request: Request, asked: Asked) -> Session:
    """Ends this login, on every worker"""
    await request.authenticator.directory.end_login(request.given.login or "")
    _set_cookie(request, "", timedelta(0))
    if request.caller and request.caller.via == "password":
        request.caller = None
    return await session(request, asked)


async def change_password(request: Request, asked: PasswordAsked) -> Session:
    """Changes one's own password, and ends one's other logins"""
    authenticator, name = request.authenticator, request.user.name
    if await authenticator.with_password(name, asked.password, request.given.address) is None:
        await record_once(authenticator.cluster, request.actor(), "users password", "failed")
        raise Refusal(400, "The present password is wrong.")
    await _begin_login(
        request,
        await set_password(authenticator.cluster, request.actor(), name, asked.new_password),
    )
    return await session(request, asked)


async def _begin_login(request: Request, user: User) -> None:
    length = timedelta(minutes=request.plan.web.login_minutes)
    _set_cookie(request, await request.authenticator.directory.begin_login(user, length), length)
    request.caller = Caller(user, "password")


def _set_cookie(request: Request, value: str, length: timedelta) -> None:
    cookie = f"{LOGIN_COOKIE}={value}; Max-Age={length.total_seconds():.0f}; Path=/; HttpOnly"
    secure = "; Secure" if request.given.is_https else ""
    request.headers["Set-Cookie"] = f"{cookie}; SameSite=Strict{secure}"
