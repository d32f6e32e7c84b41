"""The month's-end commands, run against a Simulation."""

import asyncio
from collections import defaultdict
from decimal import Decimal

from access_rater.billing.closing import close_month
from access_rater.billing.history import holds_identity
from access_rater.billing.recycling import replacements, retries, selected_items, write_offs
from access_rater.billing.rerating import Difference, Scope, changed_events
from access_rater.billing.selection import Selection
from access_rater.billing.voiding import selected_history
from topics.messages import Reprice, Void


def close(simulation, period):
    return asyncio.run(close_month(simulation.run(), period, simulation.now.date()))


def rerate(simulation, config, period, **scope):
    """Also makes `config` the workers' own. Returns the predicted difference."""
    simulation.drain()
    simulation.configs.use(config)
    difference = Difference()
    changed = changed_events(simulation, config, Scope(period, **scope), difference)
    simulation.correct((entry.partition, Reprice(entry.holder)) async for entry in changed)
    return difference


def _items(simulation, reasons=(), **selection):
    zone = simulation.configs.current.config.company.timezone
    return selected_items(simulation, Selection(**selection), reasons, zone)


def recycle(simulation, config=None, **selection):
    simulation.correct(retries(_items(simulation, **selection)), config)


def replace(simulation, **selection):
    simulation.correct(replacements(simulation, _items(simulation, **selection)))


def write_off(simulation, note, **selection):
    simulation.correct(write_offs(_items(simulation, **selection)), note=note)


def void(simulation, note="a mistake", **selection):
    entries = selected_history(simulation, Selection(**selection), simulation.configs.current)
    orders = ((e.partition, Void(e.holder)) async for e in entries if holds_identity(e.record))
    simulation.correct(orders, note=note)


def summed(lines):
    """Quantity and amount by total line, from total or statement lines. Zeros are left out."""
    sums = defaultdict(lambda: (0, 0))
    for line in lines:
        line = (
            line
            if isinstance(line, dict)
            else {f: getattr(line, f) for f in line.__struct_fields__}
        )
        name = tuple(line[f] for f in ("customer", "period", "office", "element", "jurisdiction"))
        key = (*name, line["rate"] and Decimal(line["rate"]))
        quantity, amount = sums[key]
        sums[key] = quantity + Decimal(line["quantity"]), amount + Decimal(line["amount"] or 0)
    return {key: figures for key, figures in sums.items() if any(figures)}
