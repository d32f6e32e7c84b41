"""Keeps the calls that one `publish` leaves open, for the next to complete."""

import logging
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from access_rater.sources import Source
from access_rater.sources.bookmarks import open_bookmarks
from access_rater.sources.pairing import Pairing
from access_rater.sources.readers import is_paired, pairing_of

log = logging.getLogger(__name__)


@contextmanager
def remembered_pairing(
    state: Path | None, source: Source | None, *destination: object
) -> Iterator[Pairing | None]:
    """Yields a pairing that lasts, or None if none is needed or there is nowhere to keep it."""
    with ExitStack() as stack:
        pairing = None
        if source and is_paired(source):
            try:
                kept = stack.enter_context(open_bookmarks(state, source.name, *destination))
                pairing = pairing_of(source, kept.database, kept.scope)
            except OSError as error:
                if state:
                    raise
                log.warning(
                    "a call that is open when these files end cannot be kept for the next publish "
                    "(%s). Name a file with --state, or send these files again with the next ones.",
                    error,
                )
        yield pairing
