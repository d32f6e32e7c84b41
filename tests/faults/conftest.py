from collections import Counter
from contextlib import ExitStack

import pytest

from tests.faults import settings
from tests.faults.trial import Trial
from tests.support.deployment import Deployment
from tests.support.seeds import SEED

_figures = {}


@pytest.fixture
def broker(local_broker):
    """Never one from outside, since the faults need its short timers."""
    return local_broker


@pytest.fixture
def trial_on(request, tmp_path, prefix):
    """`trial_on(address)` is a Trial with a seed of its own, drawn from the suite's."""
    with ExitStack() as deployments:

        def start(address, events=-(-settings.EVENTS // settings.TRIALS)):
            deployment = Deployment(tmp_path, address, prefix, 4 if settings.THOROUGH else 2)
            seed = SEED * 100_000 + sum(request.node.name.encode())
            trial = Trial(deployments.enter_context(deployment), seed, events)
            _figures[request.node.name] = trial.figures
            return trial

        yield start


@pytest.fixture
def trial(trial_on, broker):
    return trial_on(broker)


def pytest_terminal_summary(terminalreporter):
    judged = {name: figures for name, figures in _figures.items() if figures["events"]}
    if settings.THOROUGH and judged:
        terminalreporter.section(f"seed {SEED}: 0 lost, 0 doubled and totals exact in")
        terminalreporter.line(f"{'events':>10} {'faults':>7} {'aborted':>8}")
        for name, row in {**judged, "all": sum(judged.values(), Counter())}.items():
            counts = f"{row['events']:>10,} {row['faults']:>7} {row['aborted']:>8}"
            terminalreporter.line(f"{counts}  {name.removeprefix('test_').replace('_', ' ')}")
