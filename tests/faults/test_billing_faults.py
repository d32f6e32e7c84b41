"""A month's end in which every command, and the worker that carries it out, is killed."""

import signal

import pytest

from access_rater.cli.traffic.lines import month_of_lines
from tests.faults import saboteur
from tests.faults.settings import THOROUGH
from tests.faults.traps import Trap
from tests.support import forks
from tests.support.billing import summed
from tests.support.company import COMPANY, CONFIG, config_of, timed_call, write_events
from tests.support.deployment import json_lines
from tests.support.seeds import SEED

CORRECTED = COMPANY.replace('["0902"]', '["0902", "9999"]') + (
    'contract_rates = [{ element = "orig-tandem", rate = "0.02", effective = 2025-01-01 }]'
)
TEST_CALLS = 50


def run(trial, name, *arguments):
    deployment = trial.deployment
    line = [*saboteur.COMMAND, name, "--config", deployment.config, *deployment.kafka_arguments]
    return forks.start([*line, *arguments], env=deployment.environment).wait()


def billed(statements):
    return summed(line for statement in statements for line in statement["lines"])


def totals_in(folder):
    return summed(json_lines((folder / "totals.jsonl").read_text()))


def run_through_faults(trial, name, *arguments):
    """Killed before or after its orders commit. A worker is killed as it carries them out."""
    stage, folder = "total" if name == "close" else "rate", trial.deployment.folder
    step = trial.chance.choice(("partly-sent", "offsets-sent", "committing", "committed"))
    in_worker = Trap(stage, step, containing=f'"run":"{name}-')
    in_worker.set(folder)
    steps = ["offsets-sent", "committed"]
    for step in steps if THOROUGH else [steps[name in ("void", "close")]]:
        in_command = Trap("command", step, containing=f"{name}-2")
        in_command.set(folder)
        assert run(trial, name, *arguments) == -signal.SIGKILL
        trial.victim_of(in_command)
    assert run(trial, name, *arguments) == 0
    trial.victim_of(in_worker)


@pytest.mark.timeout(900)
def test_commands_and_workers_are_killed_during_void_rerate_recycle_and_close(trial):
    deployment = trial.deployment
    workers = trial.start_workers(2 if THOROUGH else 1)
    calls = [timed_call(600_000, "2025-09-10T15:00:00Z", id=f"t{n}") for n in range(TEST_CALLS)]
    deployment.publish_file(write_events(deployment.folder / "test-calls.jsonl", calls))
    trial.load.send(50_000 if THOROUGH else 5000)
    trial.load.flush()
    trial.catch_up()
    deployment.config.write_text(CORRECTED)
    corrected = config_of(CORRECTED).hash
    trial.wait_for(lambda: all(w.metric("config_info", hash=corrected) for w in workers))

    with trial.load.flowing():
        run_through_faults(trial, "void", "--file", "test-calls.jsonl", "--note", "tests")
        run_through_faults(trial, "rerate", "--period", "2025-09")
        run_through_faults(trial, "recycle")
        run_through_faults(trial, "close", "--period", "2025-09")
        first = deployment.records("statements")
        assert trial.audit().differences == []
    assert run(trial, "rerate", "--period", "2025-10") == 0
    assert run(trial, "close", "--period", "2025-10") == 0

    clean = trial.judge(voided=TEST_CALLS)
    statements = deployment.records("statements")
    september = [statement for statement in statements if statement["period"] == "2025-09"]
    assert sorted(september, key=str) == sorted(first, key=str)
    assert billed(statements) == totals_in(clean)


def test_a_close_and_its_worker_are_killed_while_lines_are_charged(trial):
    deployment = trial.deployment
    lines = month_of_lines(CONFIG, 3000 if THOROUGH else 100, SEED, "2025-09")
    deployment.publish_file(events := write_events(deployment.folder / "lines.jsonl", lines))
    trial.start_workers(1)
    in_command = Trap("command", "committed", containing="Charges")
    in_worker = Trap("rate", "offsets-sent", containing='"monthly-charge"')
    for trap in (in_command, in_worker):
        trap.set(deployment.folder)
    assert run(trial, "close", "--period", "2025-09") == -signal.SIGKILL
    trial.victim_of(in_worker)
    assert run(trial, "close", "--period", "2025-09") == 0

    assert trial.audit().differences == []
    clean = deployment.rate_offline("--period", "2025-09", events)
    assert billed(deployment.records("statements")) == totals_in(clean)
