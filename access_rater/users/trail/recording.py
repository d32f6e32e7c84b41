"""Writes an action down before it is done, so that even one that is killed leaves a trace."""

import asyncio
import logging
import secrets
from collections.abc import AsyncIterator, Mapping
from contextlib import asynccontextmanager
from dataclasses import dataclass, field
from datetime import UTC, datetime
from typing import Literal

from aiokafka.errors import KafkaError
from msgspec.structs import replace

from access_rater.users.trail.actors import Actor
from rating.errors import OperatingError
from topics.client.cluster import Cluster, is_denied
from topics.client.trail import write_trail_entry
from topics.formats.trail import TrailEntry

log = logging.getLogger(__name__)

_WRITE_SECONDS = 40
_FAILURE_SECONDS = 5  # Kafka's absence may be why it failed
_MAX_TEXT_LENGTH = 2000

_Ending = Literal["done", "failed"]


@dataclass
class Outcome:
    result: str | None = None  # a sentence, which the action gives once it knows
    details: dict[str, object] = field(default_factory=dict)  # those not known at the start


@asynccontextmanager
async def recorded(
    cluster: Cluster, by: Actor, action: str, details: Mapping[str, object], note: str | None = None
) -> AsyncIterator[Outcome]:
    """Puts an action's start on the trail, runs the block, and then puts its end there.

    The block does not run if the start cannot be written, unless a command only lacks the ACL.
    Empty details are left out.
    """
    entry, outcome = _started(by, action, details, note), Outcome()
    if not await _begin(cluster, entry):
        yield outcome
        return
    try:
        yield outcome
    except BaseException as error:
        await _end(cluster, entry, "failed", str(error) or "It was cut short.", _FAILURE_SECONDS)
        raise
    entry = replace(entry, details=entry.details | _texts(outcome.details))
    await _end(cluster, entry, "done", outcome.result, _WRITE_SECONDS)


async def record_once(
    cluster: Cluster,
    by: Actor,
    action: str,
    outcome: _Ending,
    details: Mapping[str, object] | None = None,
) -> None:
    """Writes one entry, for an action that is instant or cannot be written down beforehand."""
    await _begin(cluster, replace(_started(by, action, details or {}, None), outcome=outcome))


def _started(by: Actor, action: str, details: Mapping[str, object], note: str | None) -> TrailEntry:
    return TrailEntry(
        id=secrets.token_hex(8),
        at=datetime.now(UTC),
        who=_text(by.who),
        via=by.via,
        where=_text(by.where),
        action=action,
        details=_texts(details),
        note=note,
        outcome="started",
    )


async def _begin(cluster: Cluster, entry: TrailEntry) -> bool:
    """Writes an entry, and returns whether it did.

    Where the Kafka user may not write to the trail, a command goes on with a warning, so that ACLs
    from before the trail still work. The console refuses.
    """
    topic = cluster.topics.trail
    problem = (
        f"this Kafka user lacks an ACL to write to {topic} (`access-rater manual operating#acls`)"
    )
    try:
        if cluster.widths.get(topic):
            await asyncio.wait_for(write_trail_entry(cluster, entry), _WRITE_SECONDS)
            return True
    except (KafkaError, TimeoutError) as error:
        if not is_denied(error):
            raise OperatingError(
                f"The {entry.action} stopped, because the audit trail could not be written "
                f"({error!r}). Try again when Kafka answers."
            ) from error
    if entry.via == "console":
        raise OperatingError(f"Nothing was done, because {problem}.")
    log.warning("this %s is NOT IN THE AUDIT TRAIL: %s", entry.action, problem)
    return False


async def _end(
    cluster: Cluster, entry: TrailEntry, outcome: _Ending, result: str | None, seconds: float
) -> None:
    ended = replace(entry, at=datetime.now(UTC), outcome=outcome, result=result and _text(result))
    try:
        await asyncio.wait_for(write_trail_entry(cluster, ended), seconds)
    except (KafkaError, TimeoutError, OperatingError) as error:
        log.warning(
            "the audit trail has the start of this %s, but not its end: %r", entry.action, error
        )


def _texts(details: Mapping[str, object]) -> dict[str, str]:
    return {name: _text(value) for name, value in details.items() if value}


def _text(value: object) -> str:
    if isinstance(value, list | tuple):
        value = ", ".join(map(str, value))
    text = "yes" if value is True else str(value).encode("utf-8", "backslashreplace").decode()
    return text if len(text) <= _MAX_TEXT_LENGTH else f"{text[: _MAX_TEXT_LENGTH - 3]}..."
