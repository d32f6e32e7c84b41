"""The topics of one deployment, and how each must be kept."""

from dataclasses import dataclass
from enum import Enum

from rating.events import EVENT_TYPES

DEFAULT_PREFIX = "access."


class Keeping(Enum):
    HISTORY = "history"  # for as long as the retention setting says
    PERMANENT = "permanent"
    LATEST = "latest"  # compacted
    UNTIL_READ = "until read"  # trimmed by the workers, never by the clock


@dataclass(frozen=True, slots=True)
class Stage:
    """One step of the flow: what it reads, and the changelog of its table."""

    name: str
    sources: tuple[str, ...]
    changelog: str


class Topics:
    def __init__(self, prefix: str) -> None:
        self.prefix = prefix
        self.group = f"{prefix}rater"
        self.inputs = {kind: prefix + kind for kind in EVENT_TYPES}

        self.rated = f"{prefix}rated-usage"
        self.skipped = f"{prefix}skipped"
        self.suspense = f"{prefix}suspense"
        self.totals = f"{prefix}monthly-totals"
        self.statements = f"{prefix}statements"
        self.manifests = f"{prefix}manifests"
        self.accounts = f"{prefix}accounts"
        self.daily = f"{prefix}daily-usage"
        self.configurations = f"{prefix}configurations"
        self.trail = f"{prefix}audit-trail"

        self.routed = f"{prefix}internal.routed"
        self.sums = f"{prefix}internal.sums"
        self.status = f"{prefix}internal.status"
        self.runs = f"{prefix}internal.runs"
        self.resolved = f"{prefix}internal.resolved"
        self.deployment = f"{prefix}internal.deployment"
        self.particulars = f"{prefix}internal.particulars"  # of each statement, for its bill
        self.users = f"{prefix}internal.users"

        self.route = self._stage("route", *self.inputs.values())
        self.rate = self._stage("rate", self.routed)
        self.total = self._stage("total", self.sums)
        self.stages = (self.route, self.rate, self.total)

    def _stage(self, name: str, *sources: str) -> Stage:
        return Stage(name, sources, f"{self.prefix}internal.{name}-changelog")

    @property
    def keeping(self) -> dict[str, Keeping]:
        """Every topic."""
        latest = (self.totals, self.daily, self.status, self.runs, self.resolved, self.deployment)
        permanent = (self.suspense, self.statements, self.manifests, self.accounts)
        changelogs = [stage.changelog for stage in self.stages]
        return (
            dict.fromkeys((*self.inputs.values(), self.rated, self.skipped), Keeping.HISTORY)
            | dict.fromkeys(permanent, Keeping.PERMANENT)
            | dict.fromkeys((self.particulars, self.trail), Keeping.PERMANENT)
            | dict.fromkeys((*latest, self.configurations, self.users, *changelogs), Keeping.LATEST)
            | dict.fromkeys((self.routed, self.sums), Keeping.UNTIL_READ)
        )
