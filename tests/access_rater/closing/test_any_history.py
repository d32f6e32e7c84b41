"""However a month's events, mistakes and corrections come, its statements equal one clean run."""

import json
import random
from collections import Counter
from decimal import Decimal

import pytest

from access_rater.cli.traffic import month_of_traffic
from rating.outcomes import Rated
from rating.totals import Totals, sum_shares
from streams.stages import closing
from tests.support.billing import close, recycle, replace, rerate, summed, void, write_off
from tests.support.company import COMPANY, CONFIG, Run, config_of
from tests.support.seeds import seeds
from tests.support.simulation import Simulation

MONTHS = ("2026-08", "2026-09", "2026-10")
FUSION = CONFIG.texts["built-in:tariffs/fusion-fcc1.toml"]


def contract(rate):
    terms = f'element = "orig-tandem", rate = "{rate}", effective = 2026-08-20'
    return f"contract_rates = [{{ {terms} }}]\n"


def versions():
    """Company files that differ in rates, factors, owners, offices, time zone and measuring."""
    moved = COMPANY.replace('["0901"]', '[{ cic = "0901", until = 2026-09-14 }]').replace(
        '["0902"]', '["0902", "9999", { cic = "0901", effective = 2026-09-15 }]'
    )
    answered_only = {"own.toml": FUSION.replace("unanswered = true", "unanswered = false")}
    return [
        CONFIG,
        config_of(COMPANY + contract("0.05")),
        config_of(COMPANY.replace("pvu = 25", "pvu = 70") + contract("0.0700")),
        config_of(moved),
        config_of(COMPANY.replace("offices.NYC", "offices.GONE")),
        config_of(COMPANY.replace("America/New_York", "Pacific/Guam")),
        config_of(COMPANY.replace("fusion-fcc1", "own.toml"), answered_only),
    ]


@pytest.mark.parametrize("seed", seeds(12))
def test_statements_add_up_to_one_clean_run_and_never_change(tmp_path, monkeypatch, seed):
    monkeypatch.setattr(closing, "SHEETS_PER_STEP", 1)
    chance, configs = random.Random(seed), versions()
    unsent = [json.loads(line) for m in MONTHS for line in month_of_traffic(CONFIG, 120, seed, m)]
    unsent = list({event["id"]: event for event in unsent if "id" in event}.values())
    chance.shuffle(unsent)
    truth, inputs = {}, 0
    open_months, issued = list(MONTHS), []

    with Simulation(tmp_path, seed=seed) as sim:

        def send(*events):
            nonlocal inputs
            inputs += len(events)
            sim.publish(*events)

        def is_charged(event_id):
            sim.drain()
            entries = [r.entry for r in sim.values(sim.topics.rated, Rated) if r.id == event_id]
            return entries[-1:] == ["charge"]

        while unsent:
            for _ in range(min(25, len(unsent))):
                event = unsent.pop()
                truth[event["id"]] = event
                send(event)
            for _ in range(chance.randrange(8)):
                sim.turn()
            action = chance.choice(("repeat", "rerate", "recycle", "close", "void", "replace"))
            chosen = chance.choice(list(truth))
            if action == "repeat":
                send(*chance.choices(list(truth.values()), k=10))
            elif action == "rerate":
                scope = chance.choice(({}, {"customer": "zenith"}, {"office": "ATL"}))
                rerate(sim, chance.choice(configs), chance.choice(MONTHS), **scope)
            elif action == "recycle":
                recycle(sim, chance.choice(configs))
            elif action == "close" and open_months:
                close(sim, open_months.pop(0))
            elif action == "void" and is_charged(chosen):
                void(sim, ids=(chosen,))
                send(truth.pop(chosen))
            elif action == "replace" and is_charged(chosen) and "call_id" not in truth[chosen]:
                recycle(sim)
                copy = truth[chosen] | {"customer": "ACME", "called_number": "3035550100"}
                send(copy)
                replace(sim, ids=(chosen,))
                if '"3035550100"' in str(bytes(latest_charge(sim, chosen).event)):
                    truth[chosen] = copy
                else:  # it cannot be rated under today's file
                    write_off(sim, "not wanted after all", ids=(chosen,))
            if chance.random() < 0.5:
                sim.drain()
            assert all(statement in sim.statements() for statement in issued)
            issued = sim.statements()

        final = chance.choice(configs)
        for month in ("2026-07", *MONTHS, "2026-11"):
            rerate(sim, final, month)
        recycle(sim)
        close(sim, "2026-11")

        clean = Run(final)
        clean.rate(*truth.values())
        statements = sim.statements()
        assert summed(line for s in statements for line in s.lines) == summed(clean.lines)
        assert summed(sim.lines()) == summed(clean.lines)
        assert sum(Decimal(s.total) for s in statements) > 0
        assert max(Counter(s.number for s in statements).values()) == 1
        assert sim.counts().total() == inputs

        rated = sim.values(sim.topics.rated, Rated)
        assert len({(r.key, r.revision, r.entry) for r in rated}) == len(rated)
        from_rated_topic = Totals()
        from_rated_topic.add(sum_shares(rated))
        assert summed(from_rated_topic.lines()) == summed(clean.lines)


def latest_charge(sim, event_id):
    return [r for r in sim.values(sim.topics.rated, Rated) if r.id == event_id][-1]
