"""Brokers that die, or refuse."""

import signal

import pytest

from tests.faults.settings import THOROUGH
from tests.faults.traps import Trap
from tests.support.brokers import SHORT_TIMERS


def kill_in_mid_transaction(trial, kafka, node, step):
    held = trial.suffer(Trap("rate", step, signal.SIGSTOP))
    kafka.kill(node)
    trial.resume(held)


def test_the_only_broker_is_killed_and_workers_say_so_and_recover(local_kafka, trial_on):
    kafka = local_kafka(settings=SHORT_TIMERS)
    trial = trial_on(kafka.bootstrap)
    workers = trial.start_workers(trial.deployment.partitions + 1)  # so that one is spare
    with trial.load.flowing():
        for step in ("partly-sent", "committing") if THOROUGH else ("partly-sent",):
            logged = [len(worker.log) for worker in workers]
            kill_in_mid_transaction(trial, kafka, 0, step)
            try:
                for worker, before in zip(workers, logged, strict=True):
                    trial.wait_for(lambda w=worker: w.get("/readyz")[0] == 503)
                    trial.wait_for(lambda w=worker, at=before: '"warning"' in w.log[at:])
                    assert worker.log[before:].count("\n") < 30
            finally:
                kafka.restart()
            trial.wait_for_group(len(workers))
    trial.judge()


@pytest.mark.timeout(900)
@pytest.mark.skipif(not THOROUGH, reason="`make faults` runs it")
def test_of_three_brokers_the_leaders_are_killed_in_turn(local_kafka, trial_on):
    three = local_kafka(nodes=3, settings=SHORT_TIMERS)
    trial = trial_on(three.bootstrap)

    def partitions():
        return [partition for topic in trial.admin.partitions().values() for partition in topic]

    assert {len(partition.replicas) for partition in partitions()} == {3}
    assert trial.admin.settings("rated-usage")["min.insync.replicas"] == "2"
    trial.start_workers(2)
    with trial.load.flowing():
        for node in trial.chance.sample(range(3), 3):
            step = trial.chance.choice(("begun", "sent", "committing"))
            assert any(partition.leader == node for partition in partitions())
            kill_in_mid_transaction(trial, three, node, step)
            trial.wait_for(lambda n=node: all(p.leader not in (n, -1) for p in partitions()))
            trial.catch_up()
            three.restart(node)
            trial.wait_for(lambda: all(len(partition.isrs) == 3 for partition in partitions()))
    trial.judge()


def test_the_broker_refuses_a_send_in_mid_transaction(trial):
    worker = trial.start_worker().wait_until_ready()
    topics = ("rated-usage", "internal.sums", "monthly-totals") if THOROUGH else ("rated-usage",)
    with trial.load.flowing():
        for topic in topics:
            trial.admin.alter(topic, {"max.message.bytes": "100"})
            refusal = f"{topic} refused a batch"
            trial.wait_for(lambda text=refusal: text in worker.log)
            trial.admin.alter(topic, {"max.message.bytes": "1048588"})
            trial.figures["faults"] += 1
    trial.judge()
    assert trial.figures["aborted"] >= 1
