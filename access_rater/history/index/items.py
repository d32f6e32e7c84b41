"""Finds open suspense items without reading those that were dealt with long ago."""

from collections.abc import AsyncIterator, Collection
from itertools import islice

from access_rater.history.index.lookup import Index, Wanted
from access_rater.history.index.origins import Origins
from access_rater.history.index.outcomes import RETRIED, origin_term, place_of
from access_rater.history.index.sections import RESOLVED, SUSPENSE
from rating.outcomes import Suspended
from topics.client.cluster import Cluster, Offsets
from topics.client.suspense import open_among
from topics.formats.results import decode

_MAX_INPUTS = 100_000  # more are found sooner, and in less memory, by reading every item


async def find_open_items(
    cluster: Cluster, terms: Collection[str] = ()
) -> AsyncIterator[tuple[int, Suspended]]:
    """Yields each open item with its partition. It may leave out those with none of `terms`."""
    index, ends = Index(cluster), await cluster.end_offsets(cluster.topics.suspense)
    inputs = await _perhaps_open(index, ends, terms)
    wanted = None if inputs is None else Wanted(terms=inputs)
    resolved = index.read(RESOLVED, wanted)
    async for found in open_among(index.read(SUSPENSE, wanted, ends), resolved):
        yield found


async def _perhaps_open(index: Index, ends: Offsets, terms: Collection[str]) -> set[str] | None:
    """Returns the terms of the inputs whose items may be open, or None to read every item.

    An open item's input has never been retried, or else a later attempt suspended it.
    """
    suspended, retried, inputs = Origins(), Origins(), set[str]()
    if not await index.add_origins(SUSPENSE, suspended, ends):
        return None
    if not terms:
        await index.add_origins(RESOLVED, retried)
        inputs.update(map(origin_term, islice(suspended.without(retried), _MAX_INPUTS)))
    async for chunk in index.read(SUSPENSE, Wanted(terms=terms or [RETRIED]), ends):
        items = (decode(record.value, Suspended) for record in chunk.records)
        inputs.update(origin_term(place_of(item.origin)) for item in items)
        if len(inputs) >= _MAX_INPUTS:
            break
    return inputs if len(inputs) < _MAX_INPUTS else None
