"""What a job's process is told, and what its task is given."""

import hashlib
from collections.abc import Awaitable, Callable, Mapping
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from pathlib import Path
from typing import TypeVar

import msgspec

from access_rater.actions.context import Context
from access_rater.console.jobs.store import DryRunBasis, JobFolder, JobRecord
from access_rater.console.plan import Plan
from access_rater.console.uploads import Uploads
from access_rater.users.trail import Actor
from rating.errors import OperatingError
from rating.notices import Notice

T = TypeVar("T")


@dataclass(frozen=True, slots=True)
class Order:
    plan: Plan
    texts: Mapping[str, str]  # of the company file
    record: JobRecord
    by: Actor
    is_manager: bool
    shown: DryRunBasis | None  # by the dry run that this confirms


class Stale(OperatingError):
    def __init__(self) -> None:
        super().__init__(
            "Nothing was done, because things have changed since the dry run. Look at a new one."
        )


class Work:
    """What a job's handler is given: the context of its actions, its files, and its dry run."""

    def __init__(
        self, order: Order, context: Context, folder: JobFolder, notices: Callable[[], list[str]]
    ) -> None:
        self.notices = notices  # so far, as the job lists them
        self.context, self.cluster, self.config = context, context.cluster, context.config
        self.is_manager = order.is_manager
        self.uploads = Uploads(order.plan.data_dir)
        self.scratch = folder.path / "scratch"  # a folder's name, removed afterwards
        self._record, self._shown, self._folder = order.record, order.shown, folder

    def tell(self, *texts: str) -> None:
        """Adds each to the job's notices."""
        for text in texts:
            self.context.notify(Notice(text))

    def download(self, name: str) -> Path:
        """Returns where to write the file that the user will download under this name."""
        self._record.job.file = name
        return self._folder.download

    def moment(self) -> datetime:
        """Returns the time of the dry run, both to it and to its confirmation."""
        basis = self._shown or self._record.basis
        basis.at = basis.at or datetime.now(UTC)
        return basis.at

    def require_unchanged(self, *facts: object) -> None:
        """Notes the facts in a dry run. In its confirmation, raises `Stale` if they differ."""
        encoded = msgspec.json.encode([self.config.hash, facts], order="deterministic")
        self._record.basis.digest = hashlib.sha256(encoded).hexdigest()
        if self._shown and self._shown.digest != self._record.basis.digest:
            raise Stale

    async def do_as_previewed(
        self, action: Callable[[Context], Awaitable[T]], effect: Callable[[T], object]
    ) -> T:
        """Does an action that has a dry run of its own.

        A confirmation first repeats the dry run, once no other correction can run, and goes on only
        if the `effect` is the one that was shown.
        """
        expected = []

        async def dry_run() -> T:
            found = await action(replace(self.context, dry_run=True))
            expected.append(effect(found))
            self.require_unchanged(*expected)
            return found

        if self.context.dry_run:
            return await dry_run()
        done = await action(self.with_precondition(dry_run))
        self.warn_if_different(expected[0], effect(done))
        return done

    def with_precondition(self, precondition: Callable[[], Awaitable[object]]) -> Context:
        return replace(self.context, precondition=precondition)

    def warn_if_different(self, expected: object, done: object) -> None:
        """Tells the user if input came between the last look and the work, and changed it."""
        if done != expected:
            self.tell(
                "The result differs from the dry run, because more arrived while the work was "
                "being done. Check the figures that are shown now."
            )
