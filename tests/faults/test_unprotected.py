"""The suite can fail: with one protection switched off, both judges see the damage."""

import signal

import pytest

from tests.faults.saboteur import UNPROTECTED_VARIABLE
from tests.faults.traps import Trap


@pytest.fixture
def without(trial_on, broker):
    def start(protection):
        trial = trial_on(broker, events=500)
        trial.deployment.environment[UNPROTECTED_VARIABLE] = protection
        return trial

    return start


def verdicts(trial):
    """The auditor's, and the clean run's."""
    found = trial.audit().found
    return found, trial.against(trial.deployment.rate_offline(trial.load.path))


def test_without_transactions_a_kill_doubles_charges(without):
    trial = without("transactions")
    trial.start_worker()
    with trial.load.flowing():
        trial.suffer(Trap("rate", "sent", containing="Sums"))
    found, clean = verdicts(trial)
    assert found["rated-twice"] == found["doubled"] == clean["doubled"] > 0


def test_without_fencing_a_paused_worker_doubles_charges(without):
    trial = without("fencing")
    trial.start_workers(2)
    with trial.load.flowing():
        sleeper = trial.suffer(Trap("rate", "begun", signal.SIGSTOP, containing="Sums"))
        trial.catch_up()
        trial.resume(sleeper)
        trial.wait_for_group(2)
    found, clean = verdicts(trial)
    assert found["rated-twice"] > 0
    assert clean["doubled"] > 0
    assert clean["totals"] == "wrong"


def test_without_waiting_for_each_send_a_refused_one_loses_charges(without):
    trial = without("confirmations")
    trial.admin.alter("rated-usage", {"max.message.bytes": "100"})
    trial.start_worker()
    trial.load.send(500)
    trial.load.flush()
    found, clean = verdicts(trial)
    assert found["lost"] >= clean["lost"] > 0
    assert found["total"] > 0
