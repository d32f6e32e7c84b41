"""What becomes of an action when the trail cannot be written."""

from types import SimpleNamespace

import pytest
from aiokafka.errors import KafkaConnectionError, TopicAuthorizationFailedError

from access_rater.users.trail import Actor, recorded, recording
from rating.errors import OperatingError
from topics.names import Topics

CLUSTER = SimpleNamespace(topics=Topics(""), widths={"audit-trail": 1})


@pytest.fixture
def act(monkeypatch):
    """Each of `answers` is Kafka's to one write. Returns what happened, in order."""

    async def act(via, *answers, happened):
        left = list(answers)

        async def write(_, entry):
            if failure := left.pop(0):
                raise failure
            happened.append(entry.outcome)

        monkeypatch.setattr(recording, "write_trail_entry", write)
        async with recorded(CLUSTER, Actor("ann", via, "here"), "void", {}):
            happened.append("work")

    return act


@pytest.mark.parametrize(
    ("via", "failure"),
    [
        ("command", KafkaConnectionError()),
        ("console", KafkaConnectionError()),
        ("console", TopicAuthorizationFailedError()),
    ],
)
async def test_an_action_that_cannot_be_recorded_is_not_done(act, via, failure):
    with pytest.raises(OperatingError, match=r"audit.trail"):
        await act(via, failure, happened=(happened := []))
    assert happened == []


async def test_a_command_with_only_its_earlier_acls_goes_on_and_says_so(act, caplog):
    await act("command", TopicAuthorizationFailedError(), happened=(happened := []))
    assert happened == ["work"]
    assert "this void is NOT IN THE AUDIT TRAIL" in caplog.text


async def test_an_end_that_cannot_be_recorded_is_reported(act, caplog):
    await act("console", None, KafkaConnectionError(), happened=(happened := []))
    assert happened == ["started", "work"]
    assert "the start of this void, but not its end" in caplog.text
