"""`explain` of an event, and its refusals: none needs a broker."""

import json

import pytest
from click.testing import CliRunner

from access_rater.cli import cli
from tests.support.company import COMPANY, call


@pytest.fixture
def explain(tmp_path):
    (config := tmp_path / "carrier.toml").write_text(COMPANY)

    def invoke(*arguments, stdin=None):
        return CliRunner().invoke(cli, ["explain", "--config", str(config), *arguments], stdin)

    return invoke


def test_an_event_is_taken_from_an_argument_or_from_standard_input(explain):
    given = explain(json.dumps(call()), "--format", "json")
    assert json.loads(given.stdout)["amount"] == "0.0013430000"
    assert (
        explain("-", "--format", "json", stdin=json.dumps(call(), indent=2)).stdout == given.stdout
    )
    assert "60,000 ms" in explain(stdin=json.dumps(call())).stdout


def test_an_events_text_cannot_drive_the_terminal(explain):
    assert "\\x1b[2J" in explain(json.dumps(call(id="\x1b[2J"))).stdout


@pytest.mark.parametrize(
    ("arguments", "stdin", "message"),
    [
        ((), "", "holds no event"),
        (("-",), "{}\n{}\n", "one event at a time"),
        (("--customer", "ACME"), "", "needs --period or --statement"),
        (("e1", "--events"), "", "--events goes with --customer"),
        (("--rate", "1e3"), "", "not a plain decimal"),
    ],
)
def test_a_wrong_call_is_refused_with_its_cause(explain, arguments, stdin, message):
    refused = explain(*arguments, stdin=stdin)
    assert (refused.exit_code, message in refused.stderr) == (2, True)
