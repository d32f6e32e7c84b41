"""What a job's process is told, and what its task is given."""

import hashlib
import logging
from collections.abc import Awaitable, Callable, Mapping
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from pathlib import Path
from typing import TypeVar

import msgspec

from access_rater.actions.act import Act
from access_rater.console.jobs.store import Basis, Folder, Record
from access_rater.console.plan import Plan
from access_rater.console.uploads import Uploads
from access_rater.users.trail import Actor
from rating.errors import OperatingError

log = logging.getLogger(__name__)

T = TypeVar("T")


@dataclass(frozen=True, slots=True)
class Order:
    plan: Plan
    texts: Mapping[str, str]  # of the company file
    record: Record
    by: Actor
    is_manager: bool
    shown: Basis | None  # by the dry run that this confirms


class Stale(OperatingError):
    def __init__(self) -> None:
        super().__init__(
            "Nothing was done, because things have changed since the dry run. Look at a new one."
        )


class Work:
    def __init__(
        self, order: Order, act: Act, folder: Folder, notices: Callable[[], list[str]]
    ) -> None:
        self.notices = notices  # what a command would have printed as warnings so far
        self.act, self.cluster, self.config = act, act.cluster, act.config
        self.is_manager = order.is_manager
        self.uploads = Uploads(order.plan.data_dir)
        self.scratch = folder.path / "scratch"  # a folder's name, removed afterwards
        self._record, self._shown, self._folder = order.record, order.shown, folder

    def tell(self, *notices: str) -> None:
        for notice in notices:
            log.warning("%s", notice)

    def download(self, name: str) -> Path:
        """Where to write the file that is handed over under this name."""
        self._record.job.file = name
        return self._folder.download

    def moment(self) -> datetime:
        """Now, in a dry run. Its confirmation is given the same moment."""
        basis = self._shown or self._record.basis
        basis.at = basis.at or datetime.now(UTC)
        return basis.at

    def stand_on(self, *facts: object) -> None:
        """A dry run notes the facts. Its confirmation goes on only if they are the same."""
        encoded = msgspec.json.encode([self.config.hash, facts], order="deterministic")
        self._record.basis.digest = hashlib.sha256(encoded).hexdigest()
        if self._shown and self._shown.digest != self._record.basis.digest:
            raise Stale

    async def as_shown(
        self, action: Callable[[Act], Awaitable[T]], effect: Callable[[T], object]
    ) -> T:
        """For an action with a dry run of its own. A confirmation repeats that in its turn."""
        expected = []

        async def dry_run() -> T:
            found = await action(replace(self.act, dry_run=True))
            expected.append(effect(found))
            self.stand_on(*expected)
            return found

        if self.act.dry_run:
            return await dry_run()
        done = await action(self.provided(dry_run))
        self.compare(expected[0], effect(done))
        return done

    def provided(self, precondition: Callable[[], Awaitable[object]]) -> Act:
        return replace(self.act, precondition=precondition)

    def compare(self, expected: object, done: object) -> None:
        """Senders are not held up, so an input can come between the last look and the work."""
        if done != expected:
            self.tell(
                "The result differs from the dry run, because more arrived while the work was "
                "being done. Check the figures that are shown now."
            )
