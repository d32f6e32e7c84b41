"""Jurisdiction, meet points and caps, from a switch's events to the statements."""

import csv
from decimal import Decimal

from access_rater.history.total_lines import EventsBehind, LineChoice, chosen_lines, explain_lines
from tests.support.access import (
    KANSAS,
    MEASUREMENT,
    MISSOURI,
    TWO_STATES,
    company,
    rates,
    tariff,
    toll_free,
    usage,
)
from tests.support.at_rest import audit, close
from tests.support.billing import rerate, void
from tests.support.company import config_of, write_events
from tests.support.deployment import json_lines, run
from tests.support.reading import read_now
from tests.support.simulation import Simulation

OCTOBER = "2025-10-10"
OWN = tariff(
    "own",
    MEASUREMENT,
    '[components]\norig-tandem = ["switching", "transport"]',
    rates("orig-tandem/switching", "0.0021"),
    rates("orig-tandem/transport", "0.00003", "per_mile = true"),
    rates("orig-direct", "0.002743"),
    rates("orig-8yy-tandem", "0.002743"),
    rates("orig-8yy-direct", "0.001343"),
)
COMPANY = company(
    more=TWO_STATES
    + """transport_miles = 20
[customers.PIU]
factors = [
  { effective = 2025-07-15, originating_piu = 90 },
  { effective = 2025-10-15, originating_piu = 40 },
]
[customers.JOINT]
meet_points = [{ office = "KSCY", percent = "25" }]
[customers.FREE]
"""
).replace("fusion-fcc1", "own.toml")
DIRECT = {"office": "KSCY", "routing": "direct"}
IN_BOTH_STATES = [
    usage(OCTOBER, id="ks", calling_number=KANSAS, called_number=KANSAS, **DIRECT),
    usage(OCTOBER, id="mo", calling_number=MISSOURI, called_number=MISSOURI, **DIRECT),
]
EVENTS = [
    *IN_BOTH_STATES,
    usage(OCTOBER, id="across", calling_number=KANSAS, called_number=MISSOURI, **DIRECT),
    usage(OCTOBER, id="before", customer="PIU", called_number=None, **DIRECT),
    usage("2025-10-20", id="after", customer="PIU", called_number=None, **DIRECT),
    usage(OCTOBER, id="joint", customer="JOINT", office="KSCY"),
    toll_free(OCTOBER, id="tandem", customer="FREE"),
    toll_free(OCTOBER, id="direct", customer="FREE", routing="direct"),
]


def amounts(lines):
    totals = dict.fromkeys((line["customer"] for line in lines), 0)
    for line in lines:
        totals[line["customer"]] += Decimal(line["amount"] or 0)
    return {customer: str(total) for customer, total in totals.items()}


def test_rate_and_kafka_bill_the_filings_cases_alike(deployment):
    deployment.config.write_text(COMPANY)
    (deployment.folder / "own.toml").write_text(OWN)
    deployment.start_worker()
    events = write_events(deployment.folder / "events.jsonl", EVENTS)
    config, out = ("--config", deployment.config), deployment.folder / "out"
    month = (*config, "--period", "2025-10")
    assert "warning: $12.34 of toll-free" in run("rate", *config, "--out", out, events).stderr
    deployment.publish_file(events)
    lines = deployment.totals()
    assert lines == json_lines((out / "totals.jsonl").read_text())
    assert amounts(lines) == {"FREE": "16.34", "JOINT": "9.00", "PIU": "8.78", "ZENITH": "10.97"}
    draft = deployment.run("close", *month, "--dry-run")
    assert "$12.34 of toll-free" in draft.stdout + draft.stderr

    deployment.config.write_text(COMPANY.replace("[company]", "[company]\nfederal_caps = true"))
    deployment.run("rerate", *month)
    rows = list(csv.DictReader(deployment.run("totals", "--format", "csv").stdout.splitlines()))
    assert amounts(rows)["FREE"] == "4.00"
    by_state = [
        (r["state"], r["quantity"], r["quantity_unit"]) for r in rows if r["customer"] == "ZENITH"
    ]
    assert by_state == [("", "4000", "minute"), ("MO", "4000", "minute"), ("KS", "4000", "minute")]


def test_two_states_lines_stay_apart_on_statements_in_explanations_and_in_an_audit(tmp_path):
    config = config_of(COMPANY, {"own.toml": OWN})
    with Simulation(tmp_path, config, partitions=1) as simulation:
        simulation.publish(*IN_BOTH_STATES)
        close(simulation, "2025-10")
        void(simulation, ids=("ks",))
        close(simulation, "2025-11")
        billed = [
            [(x.state, x.quantity, x.quantity_unit) for x in s.lines]
            for s in simulation.statements()
            if s.lines
        ]
        assert billed == [
            [("MO", 4000, "minute"), ("KS", 4000, "minute")],
            [("KS", -4000, "minute")],
        ]
        assert audit(simulation) == []
        lines, statements = read_now(chosen_lines(simulation, LineChoice("ZENITH", state="mo")))
        (explanation,) = explain_lines(lines, statements)
        assert explanation.subject.endswith("intrastate in MO")
        assert [step.name for step in explanation.steps].count("Billed") == 1
        assert [row["id"] for row in read_now(EventsBehind(lines).rows(simulation))] == ["mo"]


def test_a_rerating_renames_the_state_of_an_office_whose_state_was_wrong(simulation):
    simulation.publish(usage(called_number=None))
    rerate(simulation, config_of(company().replace('"GA"', '"SC"')), "2026-11")
    assert [(line.state, line.quantity) for line in simulation.lines()] == [
        (None, 2000),
        ("SC", 2000),
    ]
