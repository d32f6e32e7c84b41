"""A thousand events whose results another program computed from the filing (model-labelled)."""

from collections import Counter

from tests.support.deployment import json_lines, run
from tests.support.samples import reference

TOPICS = {"rated": "rated-usage", "skipped": "skipped", "suspense": "suspense"}


def expected(name):
    return json_lines(reference(f"examples/expected-{name}.jsonl").read_text())


def assert_totals(lines):
    wanted = expected("totals")
    assert {tuple(line[field] for field in wanted[0]) for line in lines} == {
        tuple(line.values()) for line in wanted
    }


def assert_outcome(record, outcome, wanted):
    assert {field: (record | {"outcome": outcome})[field] for field in wanted} == wanted


def test_rate_reproduces_every_outcome_and_total(tmp_path):
    company, events = reference("examples/carrier.toml"), reference("examples/events.jsonl")
    run("rate", "--config", company, "--out", tmp_path, events)
    found = {
        record["origin"]["line"]: (record, outcome)
        for outcome in TOPICS
        for record in json_lines((tmp_path / f"{outcome}.jsonl").read_text())
    }
    for line, wanted in enumerate(expected("outcomes"), 1):
        assert_outcome(*found[line], wanted)
    assert_totals(json_lines((tmp_path / "totals.jsonl").read_text()))


def test_kafka_reproduces_every_outcome_and_total(deployment):
    deployment.config.write_text(reference("examples/carrier.toml").read_text())
    deployment.start_worker()
    deployment.publish_file(reference("examples/events.jsonl"))
    assert_totals(deployment.totals())
    found = [(r, outcome) for outcome, topic in TOPICS.items() for r in deployment.records(topic)]
    wanted = expected("outcomes")
    assert Counter(record["origin"]["line"] for record, _ in found) == Counter(range(1, 1001))
    for record, outcome in found:
        assert_outcome(record, outcome, wanted[record["origin"]["line"] - 1])
