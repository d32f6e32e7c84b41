"""What `serve` tells the watchers' process."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from topics.client.connection import Connection


@dataclass(frozen=True, slots=True)
class WatchPlan:
    texts: Mapping[str, str]  # of the last good company file, so a restart lets no broken one in
    folders: Mapping[str, Path]  # by source
    state_dir: Path
    connection: Connection
    prefix: str
