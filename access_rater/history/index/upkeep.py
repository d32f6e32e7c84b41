"""Updates every section ahead of the questions."""

from pathlib import Path

from access_rater.history.index.folder import VARIABLE, is_turned_off
from access_rater.history.index.lookup import Index
from access_rater.history.index.sections import SECTIONS
from rating.errors import ConfigError, OperatingError
from topics.client.cluster import Cluster


async def update_index(cluster: Cluster) -> tuple[Path, int]:
    """Brings every section up to date, and returns the index's folder and its size in bytes."""
    if is_turned_off():
        raise ConfigError(f"{VARIABLE} is none, so no index is kept. Unset it, or name a folder.")
    index = Index(cluster)
    for section in SECTIONS:
        if await index.labels(section) is None:
            raise OperatingError("the index was not brought up to date.")
    assert index.folder is not None
    return index.folder, sum(path.stat().st_size for path in index.folder.iterdir())
