"""Workers that die, freeze, come and go."""

import signal
import time
from itertools import cycle, product

from tests.faults.settings import THOROUGH
from tests.faults.traps import COMMIT_STEPS, TAKEOVER_STEPS, Trap
from tests.faults.trial import STAGES


def test_a_worker_is_killed_at_each_step_of_the_commit_and_of_a_takeover(trial):
    steps, stages = COMMIT_STEPS + TAKEOVER_STEPS, trial.chance.sample(STAGES, len(STAGES))
    trial.start_worker()
    with trial.load.flowing():
        for stage, step in product(stages, steps) if THOROUGH else zip(cycle(stages), steps):
            trial.suffer(Trap(stage, step))
    trial.judge()
    assert trial.figures["aborted"] >= 2


def test_workers_are_killed_at_random(trial):
    workers = trial.start_workers(2)
    with trial.load.flowing():
        for _ in range(12 if THOROUGH else 2):
            number = trial.chance.randrange(2)
            if trial.chance.random() < 0.7:
                workers[number].wait_until_ready()
            time.sleep(trial.chance.uniform(0, 1.5))
            trial.kill(workers[number])
            workers[number] = trial.start_worker(f"worker{number}")
    trial.judge()


def test_a_paused_worker_is_replaced_and_fenced_when_it_resumes(trial):
    workers = trial.start_workers(2)
    steps = ("begun", "sent", "offsets-sent") if THOROUGH else ("offsets-sent",)
    with trial.load.flowing():
        for number, step in enumerate(steps, 1):
            trial.wait_for_group(2)
            sleeper = trial.suffer(Trap("rate", step, signal.SIGSTOP))
            trial.catch_up()
            assert trial.admin.members() in (1, None)
            trial.resume(sleeper)
            ended = f"process {sleeper} ended with status 1"
            trial.wait_for_log(ended)
            assert sum(worker.log.count("another worker has taken") for worker in workers) >= number
    trial.judge()
    assert trial.figures["aborted"] >= 1


def test_workers_join_and_leave_under_load(trial):
    running = trial.start_workers(1)
    with trial.load.flowing():
        for number, change in enumerate("++-+--++-+--" if THOROUGH else "++--"):
            trial.figures["faults"] += 1
            if change == "+":
                running.append(trial.start_worker(f"joiner{number}").wait_until_ready())
            else:
                assert running.pop(trial.chance.randrange(len(running))).stop() == 0
            time.sleep(trial.chance.uniform(0, 1))
    trial.judge()
    assert trial.deployment.workers[0].log.count("rating partitions") > 1
