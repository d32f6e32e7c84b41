"""The users and logins on Kafka. All are in the first partition of a compacted topic."""

from datetime import UTC, datetime, timedelta

from aiokafka import TopicPartition

from access_rater.support.partitions import read_partition
from access_rater.users.hashing import hash_token, new_token
from access_rater.users.records import Login, User, folded
from rating.errors import OperatingError
from topics.client.cluster import Cluster
from topics.client.sending import send_once
from topics.formats.stored import pack, unpack

_USER, _LOGIN = b"user/", b"login/"


class Directory:
    """The users and logins as they were last read. Call `refresh` before each decision."""

    def __init__(self) -> None:
        self._values: dict[bytes, bytes] = {}
        self._cluster: Cluster | None = None
        self._offset = 0

    async def refresh(self, cluster: Cluster) -> "Directory":
        """Reads what has changed, or all of another `cluster`, and returns itself.

        If nothing has changed, that takes one small request.
        """
        tp = TopicPartition(cluster.topics.users, 0)
        if (end := (await cluster.end_offsets(tp.topic)).get(tp)) is None:
            raise OperatingError(
                f"{tp.topic} is not there, or this Kafka user may not see it. Start a worker of "
                "this release, and check the ACLs (`access-rater manual operating#acls`)."
            )
        goes_on = cluster is self._cluster and end >= self._offset
        if not goes_on or end > self._offset:
            values, start = (dict(self._values), self._offset) if goes_on else ({}, 0)
            async for record in read_partition(cluster, tp, start=start, end=end):
                values[record.key] = record.value
            self._values = {key: value for key, value in values.items() if key and value}
            self._cluster, self._offset = cluster, end
        return self

    @property
    def users(self) -> list[User]:
        return [unpack(v, User) for key, v in sorted(self._values.items()) if key.startswith(_USER)]

    def named(self, name: str) -> User | None:
        stored = self._values.get(_user_key(name))
        return unpack(stored, User) if stored else None

    def with_token(self, token: str) -> User | None:
        wanted = hash_token(token)
        return next((user for user in self.users if user.token_hash == wanted), None)

    def with_login(self, secret: str) -> User | None:
        return self._user_of(_login_key(secret))

    async def put(self, user: User) -> None:
        await self._write({_user_key(user.name): pack(user)})

    async def remove(self, user: User) -> None:
        await self._write({_user_key(user.name): None})

    async def begin_login(self, user: User, length: timedelta) -> str:
        """Stores a new login and returns its secret. It also removes the logins that have ended."""
        secret, login = new_token(), Login(user.name, user.epoch, datetime.now(UTC) + length)
        ended = (key for key in self._values if key.startswith(_LOGIN) and not self._user_of(key))
        await self._write({**dict.fromkeys(ended), _login_key(secret): pack(login)})
        return secret

    async def end_login(self, secret: str) -> None:
        if (key := _login_key(secret)) in self._values:
            await self._write({key: None})

    def _user_of(self, login_key: bytes) -> User | None:
        if (stored := self._values.get(login_key)) is None:
            return None
        login = unpack(stored, Login)
        user = self.named(login.name)
        holds = user and user.epoch == login.epoch and datetime.now(UTC) < login.expires_at
        return user if holds else None

    async def _write(self, values: dict[bytes, bytes | None]) -> None:
        cluster = self._cluster
        assert cluster is not None, "it has not been read"
        await send_once(cluster.connection, {(cluster.topics.users, 0): list(values.items())})


def _user_key(name: str) -> bytes:
    return _USER + folded(name).encode("utf-8", "replace")


def _login_key(secret: str) -> bytes:
    return _LOGIN + hash_token(secret).encode()
