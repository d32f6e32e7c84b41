"""Writes a stage's changelog again."""

import uuid
from collections import Counter
from collections.abc import Iterator
from itertools import count, islice

from access_rater.hosting.repair.context import RepairContext
from access_rater.hosting.repair.local_state import open_state
from access_rater.support.progress import progress
from streams.stages.claims import store_claims
from streams.state import State
from streams.step import Step
from topics.client.record_batches import Outgoing
from topics.client.sending import send_once
from topics.deployment.positions import POSITION, Position
from topics.formats.stored import pack

_ENTRIES_PER_SEND = 100_000


async def restore(context: RepairContext, changelog: str) -> None:
    """Writes each damaged partition of a changelog from the local table that was found for it."""
    for tp, table in context.tables.items():
        if tp.topic != changelog:
            continue
        offsets = {}
        if table is not None:
            with open_state(table, tp.partition) as state, progress(f"Writing {changelog}") as bar:
                offsets = state.position.offsets if state.position else {}
                for records in _records(state):
                    await send_once(context.cluster.connection, {tp: records})
                    bar.advance(len(records))
        await send_once(context.cluster.connection, {tp: [_position(offsets)]})


async def restore_route(context: RepairContext, changelog: str) -> None:
    """Writes the route stage's positions.

    It reads in order, so it has read up to the last input that it passed on.
    """
    cluster, inputs = context.cluster, context.cluster.topics.inputs.values()
    read_to = Counter(await context.read_to(cluster.topics.route))
    async for tp, offset in context.routed():
        read_to[tp] = max(read_to[tp], offset + 1)
    if any((await cluster.start_offsets(*inputs)).values()) or len(context.damaged) > 1:
        read_to |= Counter(await cluster.positions())  # not every outcome may be left
    sends = {
        tp: [_position({name: read_to[name, tp.partition] for name in inputs})]
        for tp in cluster.partitions_of(changelog)
    }
    await send_once(cluster.connection, sends)


def _records(state: State) -> Iterator[list[Outgoing]]:
    entries = ((key, value) for key, value in state.entries() if key != POSITION)
    for number in count(1):
        if not (some := dict(islice(entries, _ENTRIES_PER_SEND))):
            return
        step = Step(state, 0, 1)
        step.changes |= {key: value for key, value in some.items() if not _is_claim(key)}
        # Packs are named by the offset of their batch, and no batch has one below zero.
        store_claims({key: value for key, value in some.items() if _is_claim(key)}, -number, step)
        yield list(step.changes.items())


def _is_claim(key: bytes) -> bool:
    """Returns whether a key is a claim's: those begin with a month, and others with a word."""
    return key[:1].isdigit() or key.startswith(b"undated")


def _position(offsets: dict[str, int]) -> Outgoing:
    """Returns a position with a new lineage.

    That makes every worker rebuild its local copy, whose offsets are those of the old log.
    """
    return POSITION, pack(Position(uuid.uuid4().hex, offsets))
