"""What every action is given: where, under which company file, by whom and why."""

from collections.abc import AsyncIterator, Awaitable, Callable, Mapping
from contextlib import asynccontextmanager
from dataclasses import dataclass, field
from datetime import date, datetime

from access_rater.users.trail import Actor, Outcome, command_actor, recorded
from rating.config import Config
from topics.client.cluster import Cluster
from topics.deployment.runs import Run, open_run, settle


async def _always() -> None:
    pass


@dataclass(frozen=True, slots=True)
class Act:
    cluster: Cluster
    config: Config
    note: str | None = None
    dry_run: bool = False
    by: Actor = field(default_factory=command_actor)
    # Awaited just before the work, once no other correction can run. It raises to stop the work.
    precondition: Callable[[], Awaitable[object]] = _always

    @property
    def today(self) -> date:
        return datetime.now(self.config.company.timezone).date()

    @asynccontextmanager
    async def recorded(self, action: str, details: Mapping[str, object]) -> AsyncIterator[Outcome]:
        """For work that needs no worker. A dry run is not recorded."""
        if self.dry_run:
            yield Outcome()
            return
        async with recorded(self.cluster, self.by, action, details, self.note) as outcome:
            await self.precondition()
            yield outcome

    @asynccontextmanager
    async def turn(
        self, action: str, details: Mapping[str, object]
    ) -> AsyncIterator[tuple[Run | None, Outcome]]:
        """For orders to the workers, who have caught up when it begins. A dry run has no `Run`."""
        if self.dry_run:
            await settle(self.cluster)
            yield None, Outcome()
            return
        async with (
            recorded(self.cluster, self.by, action, details, self.note) as outcome,
            open_run(self.cluster, action.split()[0], self.config, self.note) as run,
        ):
            await self.precondition()
            yield run, outcome
