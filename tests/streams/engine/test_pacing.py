"""When a lane takes its next batch, and how large that may be."""

import pytest

from streams.engine import pacing
from streams.engine.pacing import Pacer, next_limit, rest_seconds
from streams.step import Pace
from topics.client.fetching import USUAL_LIMIT, Limit

EARLIER = Pace(0, USUAL_LIMIT, seconds=1)
LATER = Pace(1, USUAL_LIMIT, seconds=1, backlog_seconds=600)


def test_batches_are_large_only_with_few_partitions_on_a_machine_that_keeps_up():
    pace = Pace(0, Limit(12_000, 6), seconds=1)
    assert next_limit(pace, 6, USUAL_LIMIT, 0.5) == next_limit(pace, 1, pace.batch, 9) == pace.batch
    assert next_limit(pace, 12, pace.batch, 0.5) == next_limit(pace, 6, pace.batch, 20) == (6000, 3)
    assert next_limit(pace, 128, USUAL_LIMIT, 0.5) == USUAL_LIMIT
    assert next_limit(pace, 6, USUAL_LIMIT, 15) == USUAL_LIMIT


def test_a_lane_rests_for_what_its_batch_has_left_of_its_pace():
    assert (rest_seconds(LATER, 0.25), rest_seconds(LATER, 2)) == (0.75, 0)


def test_lanes_on_the_beat_go_on_together_whenever_each_finished(monkeypatch):
    pace = Pace(0, USUAL_LIMIT, seconds=0.5, on_the_beat=True)
    for finished, took in (100.01, 0.01), (100.2, 0.2), (100.49, 3):
        monkeypatch.setattr(pacing.time, "time", lambda at=finished: at)
        assert finished + rest_seconds(pace, took) == pytest.approx(100.5)


def test_a_later_stage_gathers_until_every_earlier_lane_has_caught_up():
    pacer = Pacer()
    for partition in (0, 1):
        pacer.note(EARLIER, partition, behind=True)
    pacer.note(EARLIER, 0, behind=False)
    assert pacer.is_expecting(LATER, 2)
    pacer.note(EARLIER, 1, behind=False)
    assert not pacer.is_expecting(LATER, 2)


def test_a_backlog_holds_up_no_stage_for_ever_and_never_its_own():
    pacer = Pacer()
    pacer.note(LATER, 0, behind=True)
    assert not pacer.is_expecting(LATER, 2)
    pacer.note(EARLIER, 0, behind=True)
    assert pacer.is_expecting(LATER, 599)
    assert not pacer.is_expecting(LATER, 601)
