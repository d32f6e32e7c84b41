"""Takes back events that should never have been billed."""

from collections import Counter, defaultdict
from collections.abc import AsyncIterator
from dataclasses import dataclass, field
from decimal import Decimal

from access_rater.corrections.recycling import selected_items, write_off
from access_rater.history.outcomes import StoredOutcome, check_not_expired, history, holds_identity
from access_rater.history.selection import Selection
from rating.config import Config
from rating.corrections import VOIDED
from rating.end_user.charges import TYPE as MONTHLY_CHARGE
from rating.money import plain
from rating.notices import Notify, warning
from rating.outcomes import Rated
from rating.rater import Rater
from topics.client.cluster import Cluster
from topics.deployment.runs import Run
from topics.formats.messages import Void
from topics.formats.results import held


async def selected_history(
    cluster: Cluster, selection: Selection, rater: Rater
) -> AsyncIterator[StoredOutcome]:
    """Yields charges, their reversals, and skipped events that a rerating could yet charge."""
    async for entry in history(cluster, "Searching", wanted=selection.wanted):
        record = entry.record
        if record.type == MONTHLY_CHARGE:  # it follows from its events: void those
            continue
        if isinstance(record, Rated):
            office, day = record.office, record.day
        elif record.revision is not None and (reading := held(record).reading).earliest:
            office, day = reading.event.office, rater.day_of(reading.earliest)
        else:
            continue
        if selection.matches(record.type, record.id, office, day, record.origin):
            yield entry


@dataclass
class Effect:
    """What a voiding takes back, by customer and month."""

    charges: Counter[tuple[str, str]] = field(default_factory=Counter)
    amounts: defaultdict[tuple[str, str], Decimal] = field(
        default_factory=lambda: defaultdict(Decimal)
    )
    suspended: int = 0

    def rows(self) -> list[dict[str, object]]:
        return [
            {
                "customer": key[0],
                "period": key[1],
                "events": count,
                "amount": plain(self.amounts[key]),
            }
            for key, count in sorted((+self.charges).items())
        ]


async def void_events(
    cluster: Cluster, config: Config, selection: Selection, run: Run | None, notify: Notify
) -> Effect:
    """Voids all of the selection or none, and returns the effect. No `run` makes it a dry run."""
    rater, effect, found = Rater(config), Effect(), False
    async for entry in selected_history(cluster, selection, rater):
        found = True
        if isinstance(record := entry.record, Rated):
            effect.charges[record.customer, record.period] += 1 if record.entry == "charge" else -1
            effect.amounts[record.customer, record.period] += Decimal(record.amount or 0)
    for period in {period for _, period in +effect.charges}:
        await check_not_expired(cluster, period)

    if run is not None:
        async for entry in selected_history(cluster, selection, rater):
            if holds_identity(entry.record):
                await run.correct(entry.partition, Void(entry.holder))
    # A recycle would bill these later. A conflicting copy is billed only if someone asks for it.
    async for partition, item in selected_items(cluster, selection, (), config.company.timezone):
        if item.reason != "conflict":
            effect.suspended += 1
            if run is not None:
                await run.correct(partition, write_off(item, VOIDED))
    if not found and not effect.suspended:
        notify(warning("no charge or open suspense item matches: check the selection"))
    return effect
