"""Every command that reaches Kafka, over each kind of secured connection."""

import click
import pytest
from click.testing import CliRunner

from access_rater.cli import cli
from tests.support.company import COMPANY, timed_call, write_events
from tests.support.deployment import Deployment
from tests.support.secure_kafka import KEY_PASSWORD, PASSWORD

MODES = ("tls", "mutual-tls-key-password", "sasl-plain-tls", "sasl-scram-sha-512")

# In the order in which they are run. A new command that reaches Kafka needs a row.
ARGUMENTS = {
    "publish": ["events.jsonl"],
    "totals": ["--wait"],
    "recycle": [],
    "rerate": ["--period", "2025-09"],
    "close": ["--period", "2025-09"],
    "statement": ["--customer", "ACME", "--period", "2025-09"],
    "explain": ["--id", "e1"],
    "study": [],
    "suspense": [],
    "void": ["--id", "e1", "--note", "a test"],
    "reconcile": [],
}
# These reach Kafka in the same way, so one kind of connection is enough for them.
ACME = ["--customer", "ACME"]
MORE_ARGUMENTS = {
    "review": ["--period", "2025-09"],
    "bills": ["--period", "2025-09", "--out", "bills"],
    "export": ["--period", "2025-09", "--out", "export"],
    "find": ["--number", "2125550100", "--day", "2025-09-10"],
    "index": [],
    "opening-balance": [*ACME, "--amount", "100.00", "--date", "2025-08-31"],
    "pay": [*ACME, "--amount", "10.00", "--reference", "1", "--date", "2025-10-01"],
    "reverse": [*ACME, "--reference", "1", "--note", "a test"],
    "adjust": [*ACME, "--amount", "-1.00", "--note", "a test"],
    "dispute": [*ACME, "--bill", "2025-09-ACME", "--amount", "0.01"],
    "write-off": [*ACME, "--amount", "1.00", "--note", "a test"],
    "account": ACME,
    "aging": [],
    "journal": ["--period", "2025-09"],
    "lines list": [],
    "users list": [],
    "trail": [],
    "repair": ["--dry-run"],
}


def flags_of(name):
    """A group has those of its subcommands."""
    command = cli
    for word in name.split():
        command = command.get_command(click.Context(command), word)
    commands = getattr(command, "commands", {name: command}).values()
    return {flag for each in commands for parameter in each.params for flag in parameter.opts}


def test_every_command_that_reaches_kafka_is_tried_here():
    names = cli.list_commands(click.Context(cli))
    tried = {name.split()[0] for name in ("worker", *ARGUMENTS, *MORE_ARGUMENTS)}
    assert {name for name in names if "--broker" in flags_of(name)} == tried


@pytest.mark.parametrize("mode", MODES)
def test_every_command_works_and_shows_no_secret(secure_kafka, mode, tmp_path, prefix, monkeypatch):
    access = secure_kafka[mode]
    monkeypatch.chdir(tmp_path)
    write_events(tmp_path / "events.jsonl", [timed_call(6_000_000, "2025-09-10T15:00:00Z")])
    with Deployment(tmp_path, None, prefix, 1, access.arguments, access.environment) as deployment:
        deployment.config.write_text(COMPANY + '[receivables]\nsince = "2025-09"')
        worker = deployment.start_worker().wait_until_ready()
        shown = ""
        for name, arguments in (ARGUMENTS | (MORE_ARGUMENTS if mode == MODES[-1] else {})).items():
            config = ["--config", str(deployment.config)] if "--config" in flags_of(name) else []
            line = [*name.split(), *config, *deployment.kafka_arguments, *arguments]
            result = CliRunner().invoke(cli, line, env=access.environment, catch_exceptions=False)
            assert result.exit_code == 0, result.output
            shown += result.output
        shown += worker.get("/metrics")[1]
        assert worker.stop() == 0
    assert "Reconciled: 1 input," in shown
    for secret in (PASSWORD, KEY_PASSWORD):
        assert secret not in shown + worker.log


def test_a_worker_with_a_wrong_password_refuses_to_run(secure_kafka, tmp_path, prefix):
    arguments = secure_kafka["sasl-scram-sha-256"].arguments
    wrong = {"ACCESS_RATER_SASL_PASSWORD": "mistyped-secret"}
    with Deployment(tmp_path, None, prefix, 1, arguments, wrong) as deployment:
        worker = deployment.start_worker()
        assert worker.process.wait(60) == 2
    assert "Check the user name and the password" in worker.log
    assert "mistyped-secret" not in worker.log
