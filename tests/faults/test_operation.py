"""What a worker does by the clock, or in the middle of a batch."""

import os
import signal
import sys

from tests.faults.traps import Trap
from tests.support.company import call
from tests.support.deployment import eventually


def test_sigterm_finishes_the_batch_and_leaves_the_group_at_once(trial):
    deployment = trial.deployment
    (worker,) = trial.start_workers(1)
    trap = Trap("rate", "sent", signal.SIGSTOP)
    trap.set(deployment.folder)
    deployment.publish(call())
    held = trial.victim_of(trap)
    worker.process.terminate()
    os.kill(held, signal.SIGTERM)
    trial.resume(held)

    assert worker.process.wait(60) == 0
    assert trial.admin.members() == 0
    assert [record["id"] for record in deployment.records("rated-usage")] == ["e1"]
    assert trial.aborted_transactions() == 0


def test_internal_topics_are_trimmed_once_read_and_input_is_not(trial):
    trial.start_workers(1)
    trial.deployment.publish(call())
    trial.catch_up()
    for topic in ("internal.routed", "internal.sums"):
        trial.wait_for(lambda topic=topic: not list(trial.deployment.messages(topic)))
        assert max(trial.admin.start_offset(topic, n) for n in range(trial.deployment.partitions))
    assert len(trial.deployment.records("cdr")) == 1


def test_a_group_that_cannot_be_joined_is_reported_at_once(deployment):
    asks_too_much = "from streams.engine import feed; feed.SESSION_SECONDS = 86_400"
    process = f"{asks_too_much}; from access_rater.hosting.worker.process import main; main()"
    command = (
        "import sys; from access_rater import cli; "
        "from access_rater.hosting.worker import supervisor; "
        f"supervisor.PROCESS_COMMAND = [sys.executable, '-c', {process!r}]; cli.main()"
    )
    worker = deployment.start_worker(command=[sys.executable, "-c", command])
    eventually(lambda: "restarting" in worker.log, 120)
    assert "stopping: [Error 26] InvalidSessionTimeoutError" in worker.log
