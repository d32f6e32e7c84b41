"""The console's process, started for real. Its Kafka is a port on which nothing listens."""

import asyncio
import json

import pytest

from access_rater.console import relay as relaying
from access_rater.console.relay import Relay
from access_rater.console.wire import Question
from tests.support.company import CONFIG, body_of
from tests.support.console import plan_in
from tests.support.months import PENNY, minutes

OVERVIEW = Question("GET", "/api/overview", {})
EXPLAIN = Question("POST", "/api/explain", {}, body_of(minutes(1)))


@pytest.fixture
def configs():
    return [CONFIG]


@pytest.fixture
async def relay(tmp_path, configs):
    relay = Relay(plan_in(tmp_path), lambda: configs[-1])
    yield relay
    relay.stop()


async def test_the_process_runs_only_while_someone_asks(relay, monkeypatch):
    monkeypatch.setattr(relaying, "IDLE_SECONDS", 0.1)
    assert relay.process is None
    assert "Cannot use Kafka" in json.loads((await relay.ask(OVERVIEW)).body)["problem"]
    process = relay.process
    await asyncio.sleep(0.2)
    assert process.poll() is not None


async def test_a_process_that_dies_costs_one_answer(relay):
    await relay.ask(OVERVIEW)
    relay.process.kill()
    assert [(await relay.ask(OVERVIEW)).status for _ in range(2)] == [503, 200]


async def test_each_answer_goes_to_its_question_under_the_current_configuration(relay, configs):
    abandoned = asyncio.ensure_future(relay.ask(OVERVIEW))
    await asyncio.sleep(0.05)
    abandoned.cancel()
    assert json.loads((await relay.ask(EXPLAIN)).body)["amount"] == "0.0013430000"
    configs.append(PENNY)
    assert json.loads((await relay.ask(EXPLAIN)).body)["amount"] == "0.0100000000"
