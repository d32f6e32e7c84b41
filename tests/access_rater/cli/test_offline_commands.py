"""The commands that need no broker, run as a user runs them."""

import json
import os
import subprocess

import pytest

from tests.support.company import COMPANY, body_of, call, lnp_query, write_events
from tests.support.deployment import COMMAND, json_lines, run


@pytest.fixture
def company(tmp_path):
    (tmp_path / "company.toml").write_text(COMPANY)
    return tmp_path / "company.toml"


def test_the_file_that_init_writes_checks_generates_and_rates_as_it_is(tmp_path):
    run("init", cwd=tmp_path)
    assert "is valid" in run("check", "--config", "carrier.toml", cwd=tmp_path).stdout
    events = run("generate", "--config", "carrier.toml", "--count", 3000, cwd=tmp_path).stdout
    done = run(
        "rate",
        "--config",
        "carrier.toml",
        "--out",
        "out",
        "-",
        cwd=tmp_path,
        input=events,
        forked=False,
    )
    assert done.stderr.startswith("3,000 received = 2,9")
    assert "no_rate" not in done.stderr
    elements = {line["element"] for line in json_lines((tmp_path / "out/totals.jsonl").read_text())}
    assert len(elements) == 11


def test_init_does_not_overwrite_a_file(company):
    assert "already exists" in run("init", company, status=2).stderr
    assert company.read_text() == COMPANY


def test_generate_repeats_for_a_seed_and_differs_for_another(company):
    first, again, other = (
        run("generate", "--config", company, "--count", 50, "--seed", seed, forked=False).stdout
        for seed in (1, 1, 2)
    )
    assert first == again
    assert len(json_lines(first)) == 50
    assert not {e.get("id") for e in json_lines(first)} & {
        e["id"] for e in json_lines(other) if "id" in e
    }


def test_generate_ends_quietly_when_its_reader_does(company):
    line = [*COMMAND, "generate", "--config", company, "--count", "100000"]
    with subprocess.Popen(line, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        assert json.loads(process.stdout.readline())["office"]
        process.stdout.close()
        assert process.stderr.read() == b""


def test_check_warns_of_holes_in_the_tariff_and_of_the_8yy_caps(company):
    warnings = run("check", "--config", company).stderr
    assert "office NYC: fusion-fcc1 has no rate for orig-direct" in warnings
    assert "office ATL" not in warnings
    assert "FCC 20-143" in warnings


def test_rate_remembers_across_files_and_succeeds_with_events_in_suspense(company, tmp_path):
    first = write_events(tmp_path / "a.jsonl", [call(), b"{broken", lnp_query()])
    second = write_events(tmp_path / "b.jsonl", [call()])
    done = run("rate", "--config", company, "--out", tmp_path / "out", first, second)
    assert "4 received = 2 rated + 1 skipped + 1 suspended" in done.stderr
    names = ["rated.jsonl", "skipped.jsonl", "suspense.jsonl", "totals.jsonl"]
    assert sorted(path.name for path in (tmp_path / "out").iterdir()) == names
    (suspended,) = json_lines((tmp_path / "out/suspense.jsonl").read_text())
    assert (suspended["origin"], suspended["raw"]) == ({"file": str(first), "line": 2}, "{broken")


def test_every_option_can_come_from_the_environment(company, tmp_path):
    variables = {"ACCESS_RATER_CONFIG": str(company), "ACCESS_RATER_OUT": str(tmp_path / "out")}
    run("rate", "-", env=os.environ | variables, input=body_of(call()).decode())
    assert len(json_lines((tmp_path / "out/rated.jsonl").read_text())) == 1


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["check", "--config", "absent.toml"], "cannot read absent.toml"),
        (["rate", "--config", "company.toml", "--out", "out", "absent.jsonl"], "absent.jsonl"),
        (
            ["generate", "--config", "company.toml", "--count", 1, "--period", "2026-13"],
            "not a month",
        ),
        (
            ["generate", "--config", "company.toml", "--count", 1, "--period", "2999-01"],
            "not begun",
        ),
        (["void", "--config", "company.toml", "--office", "ATL", "--note", "x"], "--since"),
        (["recycle", "--config", "company.toml", "--write-off"], "--note"),
        (["rate", "--config", "company.toml", "--out", "out", "."], "--out is inside"),
        (["bill"], "No such command"),
    ],
)
def test_a_wrong_call_exits_2_and_says_why(company, arguments, message):
    assert message in run(*arguments, cwd=company.parent, status=2).stderr
