"""What every action is given: where, under which company file, by whom and why."""

from collections.abc import AsyncIterator, Awaitable, Callable, Mapping
from contextlib import asynccontextmanager
from dataclasses import dataclass, field
from datetime import date, datetime

from access_rater.users.trail import Actor, Outcome, command_actor, recorded
from rating.config import Config
from rating.notices import Notify
from topics.client.cluster import Cluster
from topics.deployment.runs import Run, open_run, settle


async def _no_precondition() -> None:
    pass


@dataclass(frozen=True, slots=True)
class Context:
    cluster: Cluster
    config: Config
    notify: Notify
    note: str | None = None
    dry_run: bool = False
    by: Actor = field(default_factory=command_actor)
    # Awaited just before the work, once no other correction can run. It raises to stop the work.
    precondition: Callable[[], Awaitable[object]] = _no_precondition

    @property
    def today(self) -> date:
        return datetime.now(self.config.company.timezone).date()

    @asynccontextmanager
    async def recorded(self, action: str, details: Mapping[str, object]) -> AsyncIterator[Outcome]:
        """Puts the work of the block on the trail, unless it is a dry run. It needs no worker."""
        if self.dry_run:
            yield Outcome()
            return
        async with recorded(self.cluster, self.by, action, details, self.note) as outcome:
            await self.precondition()
            yield outcome

    @asynccontextmanager
    async def recorded_run(
        self, action: str, details: Mapping[str, object]
    ) -> AsyncIterator[tuple[Run | None, Outcome]]:
        """Waits for the workers and for other runs, and opens one on the trail.

        A dry run only waits for the workers, and has no `Run`.
        """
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
