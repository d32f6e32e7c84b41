"""The lines in service on a day."""

import asyncio
from datetime import date

from access_rater.intake.subscribers.known_lines import read_known_lines
from access_rater.support.progress import progress
from rating.config import Config
from rating.events import canonical
from rating.subscribers.in_service import LineInService, lines_in_service
from topics.client.cluster import Cluster


async def list_lines(
    cluster: Cluster,
    config: Config,
    day: date,
    *,
    account: str | None = None,
    source: str | None = None,
) -> list[LineInService]:
    """Returns the lines in service, counting events that no worker has rated yet.

    They are all priced before any is left out, since a line's class depends on the others.
    """
    known = await read_known_lines(cluster, config)
    wanted = account and canonical(account)
    lines = (
        line
        for line in lines_in_service(known.history, day, config)
        if wanted in (None, line.account) and source in (None, line.source)
    )
    with progress("Pricing"):
        return await asyncio.to_thread(list, lines)
