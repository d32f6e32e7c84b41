"""Reads the lines' history and the monthly charges from a copy of the rate stage's table."""

import asyncio
from collections.abc import AsyncIterator, Mapping
from typing import NamedTuple

from msgspec import Raw, Struct
from xxhash import xxh3_128_digest

from access_rater.history.index import Index, Wanted
from access_rater.history.index.sections import CHARGES, LINES
from rating.end_user.charges import LATE_PART, MonthlyCharge
from rating.end_user.history import TYPES, Fact, History
from streams.stages.monthly import HISTORY, ISSUED
from topics.client.cluster import Cluster
from topics.formats.messages import MonthTerms
from topics.formats.stored import pack, unpack, unpack_any

_MAYBE_FACT = Fact | None


class _Issue(Struct, array_like=True, gc=False):
    charge: Raw


class Standing(NamedTuple):
    """A part of a customer's month that has been published, and not withdrawn."""

    customer: str
    part: int
    digest: bytes


def digest_of(packed_charge: bytes) -> bytes:
    return xxh3_128_digest(packed_charge)


async def read_history(
    cluster: Cluster, instead: Mapping[str, Fact | None], *, even_with_no_events: bool = False
) -> tuple[History, dict[str, MonthTerms]]:
    """Returns the lines' history, and each month's terms.

    `instead` has, by key, the facts that a dry run would have changed.
    """
    history, topics = History(), cluster.topics
    inputs = await cluster.end_offsets(*(topics.inputs[kind] for kind in TYPES))
    if not any(inputs.values()) and not even_with_no_events:
        return history, {}
    facts, terms = await read_stored(cluster)
    facts.update({key: pack(fact) for key, fact in instead.items()})

    def unpack_all() -> None:
        while facts:
            if (fact := unpack_any(facts.popitem()[1], _MAYBE_FACT)) is not None:
                history.add(fact)

    await asyncio.to_thread(unpack_all)
    return history, terms


async def read_stored(cluster: Cluster) -> tuple[dict[str, bytes], dict[str, MonthTerms]]:
    """Returns the packed facts by their events' keys, and each month's terms.

    A fact that no longer stands is a packed None.
    """
    facts: dict[str, bytes] = {}
    terms: dict[str, MonthTerms] = {}
    for key, value in (await Index(cluster).latest(LINES, Wanted(None))).items():
        if key.startswith(HISTORY):
            facts[key.removeprefix(HISTORY).decode()] = value
        else:
            month = unpack(value, MonthTerms)
            terms[month.period] = month
    return facts, terms


async def read_standing(cluster: Cluster, period: str) -> dict[str, Standing]:
    standing: dict[str, Standing] = {}
    async for key, packed in read_issued(cluster, period):
        charge = unpack(packed, MonthlyCharge)
        if charge.entries and charge.part != LATE_PART:
            standing[key] = Standing(charge.customer, charge.part, digest_of(packed))
        else:
            standing.pop(key, None)
    return standing


async def read_issued(cluster: Cluster, period: str) -> AsyncIterator[tuple[str, bytes]]:
    """Yields a month's packed charges by key. A later one with the same key replaces an earlier."""
    prefix = ISSUED + period.encode()
    async for chunk in Index(cluster).read(CHARGES, Wanted([period] if period else None)):
        for record in chunk.records:
            if record.key.startswith(prefix):
                charge = unpack(record.value, _Issue).charge
                yield record.key.removeprefix(ISSUED).decode(), pack(charge)
