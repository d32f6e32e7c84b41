"""Adds, changes and removes users. Each change goes in the audit trail."""

import asyncio
import secrets
from datetime import UTC, datetime

from msgspec.structs import replace

from access_rater.users.directory import Directory
from access_rater.users.hashing import SCRIPT_PREFIX, hash_password, hash_token, new_token
from access_rater.users.records import Role, User, checked_name
from access_rater.users.trail import Actor, recorded
from rating.errors import ConfigError
from topics.client.cluster import Cluster


async def list_users(cluster: Cluster) -> list[User]:
    return (await Directory().refresh(cluster)).users


async def add_user(
    cluster: Cluster, by: Actor, name: str, role: Role, password: str | None
) -> User:
    hashed = None if password is None else await asyncio.to_thread(hash_password, password)
    user = User(checked_name(name), role, datetime.now(UTC), secrets.token_hex(8), hashed)
    directory = await Directory().refresh(cluster)
    if there := directory.named(user.name):
        raise ConfigError(
            f"{there.name} is already a user. Use `users password` or `users role` to change it."
        )
    async with recorded(cluster, by, "users add", {"user": user.name, "role": role}):
        await directory.put(user)
    return user


async def set_password(cluster: Cluster, by: Actor, name: str, password: str) -> User:
    """Changes a user's password, which ends the user's logins."""
    hashed = await asyncio.to_thread(hash_password, password)
    async with recorded(cluster, by, "users password", {"user": name}):
        return await _change(cluster, name, password_hash=hashed, epoch=secrets.token_hex(8))


async def set_role(cluster: Cluster, by: Actor, name: str, role: Role) -> User:
    async with recorded(cluster, by, "users role", {"user": name, "role": role}):
        return await _change(cluster, name, role=role)


async def issue_token(cluster: Cluster, by: Actor, name: str) -> str:
    """Returns a new token for scripts, which replaces any that the user had."""
    token = new_token(SCRIPT_PREFIX)
    async with recorded(cluster, by, "users token", {"user": name}):
        await _change(cluster, name, token_hash=hash_token(token))
    return token


async def revoke_token(cluster: Cluster, by: Actor, name: str) -> User:
    async with recorded(cluster, by, "users token", {"user": name, "revoke": True}):
        return await _change(cluster, name, token_hash=None)


async def remove_user(cluster: Cluster, by: Actor, name: str) -> User:
    async with recorded(cluster, by, "users remove", {"user": name}):
        directory, user = await _find(cluster, name)
        await directory.remove(user)
    return user


async def _change(cluster: Cluster, name: str, **changes: str | None) -> User:
    """Stores changes to a user, who is read just before so that others' changes are kept."""
    directory, user = await _find(cluster, name)
    await directory.put(changed := replace(user, **changes))
    return changed


async def _find(cluster: Cluster, name: str) -> tuple[Directory, User]:
    directory = await Directory().refresh(cluster)
    if (user := directory.named(name)) is None:
        raise ConfigError(f"There is no user {name[:100]!r}. `users list` shows them.")
    return directory, user
