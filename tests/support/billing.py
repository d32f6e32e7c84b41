"""The month's-end commands, run against a Simulation."""

import asyncio
from collections import defaultdict
from decimal import Decimal

from access_rater.cli.notices import print_notice
from access_rater.closing.month import close_month, draft_statements
from access_rater.corrections.recycling import replacements, retries, selected_items, write_offs
from access_rater.corrections.rerating import Scope, rerate_month
from access_rater.corrections.voiding import void_events
from access_rater.history.selection import Selection


def close(simulation, period, accept=False):
    today = simulation.now.date()
    return asyncio.run(
        close_month(simulation.run(), period, today, print_notice, accept_gaps=accept)
    )


def draft(simulation, period):
    """Each customer's total, as a dry run of the close shows it."""
    simulation.drain()
    config, today = simulation.configs.current.config, simulation.now.date()

    async def totals():
        drafts = draft_statements(simulation, config, period, today, print_notice)
        return {statement.customer: statement.total async for statement in drafts}

    return asyncio.run(totals())


def rerate(simulation, config, period, dry_run=False, **scope):
    """Also makes `config` the workers' own. Returns the predicted difference."""
    simulation.drain()
    simulation.configs.use(config)
    run = None if dry_run else simulation.run()
    difference = asyncio.run(
        rerate_month(simulation, config, Scope(period, **scope), run, print_notice)
    )
    simulation.drain()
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
    run = simulation.run(note=note)
    effect = asyncio.run(
        void_events(simulation, run.config, Selection(**selection), run, print_notice)
    )
    simulation.drain()
    return effect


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
