"""Finds out who is asking, from the users as Kafka has them at that moment."""

import asyncio
from dataclasses import dataclass

from aiokafka.errors import KafkaError

from access_rater.console.backend.following import Follower
from access_rater.console.errors import NO_KAFKA, Refusal
from access_rater.console.wire import Credentials, Via
from access_rater.users.directory import Directory
from access_rater.users.hashing import is_password
from access_rater.users.records import User, folded
from access_rater.users.throttle import Throttle
from rating.errors import ConfigError, OperatingError
from rating.wording import counted
from topics.client.cluster import Cluster

_PATIENCE_SECONDS = 15
_DOUBTFUL_SECONDS = 1  # where Kafka is already known not to be answering


@dataclass(frozen=True, slots=True)
class Caller:
    user: User
    via: Via


class Authenticator:
    def __init__(self, follower: Follower) -> None:
        self.directory = Directory()
        self._follower = follower
        self._by_name = Throttle(free_tries=3, longest_seconds=300)
        self._by_address = Throttle(free_tries=20, longest_seconds=30)

    @property
    def cluster(self) -> Cluster:
        if self._follower.cluster is None:
            raise OperatingError(self._follower.problem or NO_KAFKA)
        return self._follower.cluster

    async def refresh(self, *, surely: bool) -> None:
        """Reads the users again. Unless `surely`, those last read will do while Kafka is away."""
        follower = self._follower
        try:
            async with asyncio.timeout(
                _DOUBTFUL_SECONDS if follower.problem else _PATIENCE_SECONDS
            ):
                while follower.cluster is None and not follower.problem:  # noqa: ASYNC110
                    await asyncio.sleep(0.05)
                await self.directory.refresh(self.cluster)
        except (ConfigError, OperatingError, KafkaError, TimeoutError) as error:
            if surely:
                cause = str(error) or NO_KAFKA
                raise Refusal(503, f"The users cannot be read. {cause}") from error

    def caller(self, given: Credentials) -> Caller | None:
        """Returns the user of the token, else of the proxy, else of the login.

        Only the first of these that is given is tried, so that none stands in for another.
        """
        via: Via
        if given.script_token:
            user, via = self.directory.with_token(given.script_token), "token"
        elif given.proxy_user:
            user, via = self.directory.named(given.proxy_user), "proxy"
        else:
            user, via = self.directory.with_login(given.login or ""), "password"
        return Caller(user, via) if user else None

    async def with_password(self, name: str, password: str, address: str) -> User | None:
        """Returns the user if the password is right. Wrong tries are slowed, for any name."""
        key = folded(name)
        by_name, by_address = self._by_name, self._by_address
        if wait := max(by_name.seconds_to_wait(key), by_address.seconds_to_wait(address)):
            raise Refusal(
                429,
                f"Too many wrong passwords. Try again in {counted(wait, 'second')}.",
                {"Retry-After": str(wait)},
            )
        user = self.directory.named(name)
        if await asyncio.to_thread(is_password, password, user.password_hash if user else None):
            by_name.forget(key)
            return user
        by_name.failed(key)
        by_address.failed(address)
        return None
