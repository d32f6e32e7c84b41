"""Which release each running worker has, which it tells the group in its client id."""

import re
from importlib.metadata import version

from aiokafka.errors import for_code

from rating.errors import OperatingError
from topics.client.cluster import Cluster

_NAME = "access-rater-"


def client_id() -> str:
    return _NAME + version("access-rater")


async def running_workers(cluster: Cluster) -> list[tuple[str, str]]:
    """The client id and host of each member of the group."""

    async def ask() -> list[tuple[str, str]]:
        (answer,) = await cluster.admin.describe_consumer_groups([cluster.topics.group])
        ((code, _, _, _, _, members, *_),) = answer.groups
        if code:
            raise for_code(code)(f"cannot describe {cluster.topics.group}")
        return [(client, host.lstrip("/")) for _, client, host, *_ in members]

    return await cluster.retrying(ask)


async def older_hosts(cluster: Cluster) -> set[str]:
    """Where workers of an older release than this one are running."""
    ours = _release(client_id())
    return {host for name, host in await running_workers(cluster) if _release(name) < ours}


async def check_none_older(cluster: Cluster) -> None:
    """An order, or the configuration that it names, could end a worker that cannot read it."""
    if hosts := await older_hosts(cluster):
        raise OperatingError(
            f"a worker at {', '.join(sorted(hosts))} runs an older release than this command, and "
            "might not understand its orders, so none was given. Finish upgrading the workers, "
            "or run the command from their release."
        )


def _release(client: str) -> list[int]:
    """The first release did not name itself, and comes before all."""
    named = re.match(rf"{_NAME}(\d+(?:\.\d+)*)", client)
    return [int(part) for part in named[1].split(".")] if named else []
