"""Clerks who work at once, and commands that are killed as they record or charge."""

import signal
from decimal import Decimal

import pytest

from tests.faults import saboteur
from tests.faults.settings import THOROUGH
from tests.faults.traps import Trap
from tests.support import forks
from tests.support.accounts import KEEPING_COMPANY, call_worth
from tests.support.deployment import eventually, json_lines

CLERKS = 8 if THOROUGH else 3


def start(trial, line):
    deployment = trial.deployment
    options = ["--config", deployment.config, *deployment.kafka_arguments]
    return forks.start([*saboteur.COMMAND, *line.split(), *options], env=deployment.environment)


def pay(amount, reference):
    return f"pay --customer ACME --amount {amount} --date 2025-11-20 --reference {reference}"


def killed(trial, line, trap):
    trap.set(trial.deployment.folder)
    assert start(trial, line).wait() == -signal.SIGKILL
    trial.victim_of(trap)


@pytest.mark.timeout(900)
def test_each_payment_and_late_charge_counts_once_whoever_is_killed_or_overtaken(trial):
    deployment = trial.deployment
    deployment.config.write_text(KEEPING_COMPANY)
    deployment.publish(call_worth(1000, "2025-10"))
    trial.start_workers(1)
    assert start(trial, "close --period 2025-10 --bill-date 2025-11-02").wait() == 0

    november = "close --period 2025-11 --bill-date 2025-12-04"
    killed(trial, november, Trap("command", "committed", containing="late-payment"))
    steps = (
        ("partly-sent", "offsets-sent", "committing", "committed")
        if THOROUGH
        else ("offsets-sent",)
    )
    for step in steps:
        killed(trial, pay(10, step), Trap("command", step))
        assert start(trial, pay(10, step)).wait() == 0

    # One clerk is frozen just before its commit, while others enter that payment and their own.
    frozen = Trap("command", "offsets-sent", signal.SIGSTOP, containing="shared")
    frozen.set(deployment.folder)
    clerks = [start(trial, pay(100, "shared"))]
    pid = trial.victim_of(frozen)
    others = [start(trial, pay(100, "shared"))]
    others += [start(trial, pay(10, number)) for number in range(CLERKS - 1)]
    closing = start(trial, november)
    eventually(lambda: all(clerk.poll() is not None for clerk in others), 240)
    trial.resume(pid)
    assert {command.wait() for command in (*clerks, *others, closing)} == {0}
    assert start(trial, "close --period 2025-12 --bill-date 2026-01-03").wait() == 0

    entries = deployment.records("accounts")
    assert [entry["number"] for entry in entries] == list(range(1, len(steps) + CLERKS + 1))
    unpaid = 1000 - 100 - 10 * (len(steps) + CLERKS - 1)
    account = json_lines(deployment.run("account", "--customer=ACME", "--format=json").stdout)
    assert Decimal(account[-1]["balance"]) == unpaid * (1 + 2 * Decimal("0.015"))
    assert trial.audit().differences == []
