"""Reprices a month, and takes back events that should never have been billed."""

from dataclasses import dataclass

from access_rater.actions.context import Context
from access_rater.corrections.rerating import Scope, rerate_by_customer
from access_rater.corrections.voiding import void_events
from access_rater.history.selection import Selection
from rating.errors import ConfigError
from rating.wording import counted

_CONDITIONS = ("ids", "type", "office", "file", "since", "until")


@dataclass(frozen=True, slots=True)
class Corrected:
    rows: list[dict[str, object]]  # by customer and month
    events: int
    suspended: int  # sent to suspense by a rerating, or given up there by a voiding
    summary: str


async def rerate(context: Context, scope: Scope) -> Corrected:
    details = {"period": scope.period, "customer": scope.customer, "office": scope.office}
    async with context.recorded_run("rerate", details) as (run, outcome):
        rows, difference = await rerate_by_customer(
            context.cluster, context.config, scope, run, context.notify, context.note
        )
        events, suspended = difference.events.total(), difference.suspended
        outcome.result = f"{counted(events, 'event')} {'changed' if run else 'would change'}"
        if suspended:
            outcome.result += f"; {suspended:,} of them can no longer be rated, and go to suspense"
        elif rows and not events:
            outcome.result += f", but monthly charges {'did' if run else 'would'}"
    return Corrected(rows, events, suspended, outcome.result)


def check_voiding(selection: Selection, note: str | None, *, dry_run: bool) -> None:
    by_days = selection.office and selection.since and selection.until
    if not (selection.ids or selection.file or by_days):
        raise ConfigError("Give --id, --file, or --office with --since and --until.")
    if not note and not dry_run:
        raise ConfigError("Give a --note that says why. It is kept with each reversal.")


async def void(context: Context, selection: Selection) -> Corrected:
    check_voiding(selection, context.note, dry_run=context.dry_run)
    async with context.recorded_run("void", conditions(selection)) as (run, outcome):
        effect = await void_events(context.cluster, context.config, selection, run, context.notify)
        charges = (+effect.charges).total()
        said = counted(charges, "charge was", "charges were")
        outcome.result = f"{said if run else counted(charges, 'charge') + ' would be'} reversed"
        if effect.suspended:
            outcome.result += f", and {counted(effect.suspended, 'suspense item')} given up"
    return Corrected(effect.rows(), charges, effect.suspended, outcome.result)


def conditions(selection: Selection) -> dict[str, object]:
    """Returns the selection as the trail keeps it."""
    return {name: getattr(selection, name) for name in _CONDITIONS}
