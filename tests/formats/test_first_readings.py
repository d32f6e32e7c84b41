"""October as release f78aa90 rated and closed it, under the first edition of the readings.

`first-readings/records.jsonl` is all that its stages wrote, on one partition. It is never changed.
"""

import json
from decimal import Decimal
from pathlib import Path

import pytest

from access_rater.history.events import explain_history
from rating.config import load_config, restore_config
from rating.editions import LATEST, Edition
from rating.errors import ConfigError
from rating.explaining import explain_outcome
from rating.outcomes import Rated
from rating.rater import Rater
from tests.support.access import steps_of
from tests.support.at_rest import audit, close, restored
from tests.support.billing import rerate
from tests.support.company import config_of
from tests.support.reading import read_now
from topics.formats.results import held

SAMPLE = Path(__file__).parent / "first-readings"
TODAYS = load_config(SAMPLE / "carrier.toml")
BILLED = {
    "BLENDED": "14.26",
    "IMPOSSIBLE": "10.97",
    "JOINT": "2.70",
    "KANSAS": "10.97",
    "UNCHANGED": "5.49",
}


@pytest.fixture
def upgraded(tmp_path):
    with restored(SAMPLE / "records.jsonl", tmp_path, TODAYS) as simulation:
        yield simulation


def totals(simulation, period):
    statements = (s for s in simulation.statements() if s.period == period and s.lines)
    return {statement.customer: statement.total for statement in statements}


def test_the_same_files_make_another_configuration_under_later_readings(upgraded):
    (first,) = (config for config in upgraded.known_configs.values() if config is not TODAYS)
    assert first.texts["company"] == TODAYS.texts["company"]
    assert (first.edition, TODAYS.edition) == (Edition.FIRST, LATEST)
    assert {record.config for record in upgraded.values("rated-usage", Rated)} == {first.hash}


def test_a_configuration_of_readings_that_are_not_yet_known_is_refused():
    with pytest.raises(ConfigError, match=r"edition: this release knows up to .*: upgrade it"):
        restore_config({**TODAYS.texts, "built-in:readings.toml": f"edition = {LATEST + 1}"})


@pytest.mark.parametrize(
    ("event", "step", "text"),
    [
        ("before", "PIU", "90% is interstate, by the report effective 2026-07-15"),
        ("impossible", "Jurisdiction", "interstate: called_number 2120000000 is in NY"),
        ("joint", "Rate", "0.0021 x 25% (meet point) = 0.000525 for orig-tandem/switching"),
    ],
)
def test_a_record_is_explained_as_it_was_priced_before_and_after_a_rerating(
    upgraded, event, step, text
):
    rerate(upgraded, TODAYS, "2026-10")
    first, undone, second = read_now(explain_history(upgraded, event))
    assert steps_of(first)[step].startswith(text)
    assert (undone.outcome, undone.amount) == ("reversed", "-" + first.amount)
    assert not steps_of(second)[step].startswith(text)
    assert "Note" not in steps_of(first) | steps_of(second)


def test_under_other_readings_a_record_speaks_for_itself(upgraded):
    (record,) = (r for r in upgraded.values("rated-usage", Rated) if r.id == "impossible")
    steps = steps_of(explain_outcome(record, held(record).reading, Rater(TODAYS)))
    assert steps["Jurisdiction"] == "interstate: called_number was in NY"


def test_nothing_changes_until_a_rerating(upgraded):
    close(upgraded, "2026-11")
    assert (totals(upgraded, "2026-10"), totals(upgraded, "2026-11")) == (BILLED, {})


def test_a_rerating_puts_the_corrections_on_the_next_statement_and_the_audit_agrees(upgraded):
    assert audit(upgraded) == []
    serving = TODAYS.texts["company"].replace('"MO"', '"MO"\nserves = ["KS"]')
    config = config_of(serving, {"own.toml": TODAYS.texts["own.toml"]})
    assert rerate(upgraded, config, "2026-10").events == {"rated": 4}
    close(upgraded, "2026-11")
    assert totals(upgraded, "2026-10") == BILLED
    now_owed = {
        customer: str(Decimal(BILLED[customer]) + Decimal(more))
        for customer, more in totals(upgraded, "2026-11").items()
    }
    assert now_owed == {"BLENDED": "8.78", "IMPOSSIBLE": "5.49", "JOINT": "9.00", "KANSAS": "0.00"}
    assert audit(upgraded) == []


def test_later_usage_joins_the_stored_intrastate_line(upgraded):
    def line():
        (found,) = (x for x in upgraded.lines() if x.customer == "UNCHANGED" and x.rate is None)
        return found.quantity, found.quantity_unit, found.state

    (record,) = (r for r in upgraded.values("rated-usage", Rated) if r.id == "unchanged")
    assert line() == (2000, "minute", None)
    upgraded.publish(json.loads(bytes(record.event)) | {"id": "late"})
    assert line() == (4000, "minute", "MO")
