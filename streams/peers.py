"""The other workers of the group, which during an upgrade may be of an older release."""

from topics.client.cluster import Cluster
from topics.deployment.releases import older_hosts


class Peers:
    def __init__(self, cluster: Cluster) -> None:
        self._cluster = cluster
        self._any_older = True

    async def look(self) -> None:
        """At every change of the group, before anything is written."""
        self._any_older = bool(await older_hosts(self._cluster))

    def any_older(self) -> bool:
        return self._any_older
