"""One batch of the rate stage, when it is larger than the slices that it is worked in."""

import gc
import weakref
from contextlib import closing

import pytest

from rating.batch import SLICE
from rating.increments.summing import by_customer
from rating.inputs import Origin, Received
from rating.outcomes import Rated
from streams.configs import Configs
from streams.metrics import Metrics
from streams.rocks import Rocks
from streams.stages.claims import store_claims
from streams.stages.rate import Rate
from streams.stages.total import Total
from streams.state import State
from streams.step import Step
from tests.support.company import CONFIG, NOW, body_of, timed_call
from tests.support.simulation import Record
from topics.client.fetching import Chunk
from topics.client.status import RateStatus
from topics.formats.messages import Corrections, Events, Holder, Void, read_for_total
from topics.formats.results import decode
from topics.formats.stored import pack, unpack
from topics.names import Topics

TOPICS = Topics("")
CALLS = 2 * SLICE + 50


@pytest.fixture
def state(tmp_path):
    with closing(Rocks(tmp_path / "rate")) as rocks:
        yield State(rocks, 0)


def commit(state, *messages, **options):
    records = [Record(n, None, pack(message), 0, ()) for n, message in enumerate(messages)]
    step = Step(state, 0, 1)
    stage = Rate(TOPICS, Configs(CONFIG), Metrics(), lambda: NOW, **options)
    stage.process([Chunk(TOPICS.routed, 0, 0, len(records), records)], step)
    state.apply(step.changes.items(), 0)
    return step


def calls():
    bodies = (body_of(timed_call(1000, id=f"call-{n}")) for n in range(CALLS))
    return [Received("cdr", body, Origin()) for body in bodies]


def sent(step, topic):
    return [value for _, value in step.sends[topic, 0]]


def milliseconds(step):
    (sums,) = map(read_for_total, sent(step, TOPICS.sums))
    (added,) = by_customer(sums.rows)
    timed = sum(tally.duration_ms for day in added.days() for tally in day.tallies.values())
    assert timed == sum(line.exact for sheet, _ in added.sheets() for line in sheet.sums)
    return timed


def counts(step):
    return unpack(sent(step, TOPICS.status)[0], RateStatus).counts


def test_a_repeat_is_known_in_a_later_slice_and_a_later_message(state):
    step = commit(state, Events(calls() * 2), Events(calls()))
    ids = [decode(value, Rated).id for value in sent(step, TOPICS.rated)]
    assert ids == [f"call-{n}" for n in range(CALLS)]
    assert counts(step) == {"rated": CALLS, "skipped/duplicate": 2 * CALLS}
    assert milliseconds(step) == CALLS * 1000


def test_a_correction_given_twice_in_one_order_is_carried_out_once(state):
    charges = sent(commit(state, Events(calls())), TOPICS.rated)
    voids = [Void(Holder(True, charge)) for charge in charges]
    step = commit(state, Corrections("run", CONFIG.hash, None, [voids[0], *voids, *voids]))
    assert [decode(value, Rated).entry for value in sent(step, TOPICS.rated)] == [
        "reversal"
    ] * CALLS
    assert counts(step) == {"skipped/voided": CALLS}
    assert milliseconds(step) == -CALLS * 1000


def test_the_sums_for_an_older_worker_make_the_same_table_and_the_same_results(tmp_path):
    def totalled(name, **options):
        with closing(Rocks(tmp_path / name)) as rocks:
            sums = sent(commit(State(rocks, 0), Events(calls()), **options), TOPICS.sums)
            records = [Record(n, None, value, 0, ()) for n, value in enumerate(sums)]
            step = Step(State(rocks, 1), 0, 1)
            Total(TOPICS, Configs(CONFIG)).process([Chunk(TOPICS.sums, 0, 0, 2, records)], step)
        return {type(read_for_total(value)).__name__ for value in sums}, step.changes, step.sends

    usual, older = totalled("usual"), totalled("older", any_older=lambda: True)
    assert (usual[0], older[0]) == ({"SumsByKind"}, {"Sums"})
    assert usual[1:] == older[1:]
    assert len(usual[2][TOPICS.totals, 0]) == len(usual[2][TOPICS.daily, 0]) == 1


def test_a_batch_is_freed_without_waiting_for_the_garbage_collector(state):
    gc.disable()
    try:
        step = weakref.ref(commit(state, Events(calls())))
        assert step() is None
    finally:
        gc.enable()


def test_each_pack_of_claims_holds_one_month_and_at_most_ten_thousand(state):
    sizes = {b"2026-11": 10_001, b"undated": 1, b"2026-10": 2}
    claims = {month + n.to_bytes(16): b"%d" % n for month in sizes for n in range(sizes[month])}
    store_claims(claims, 7, step := Step(state, 0, 1))
    packs = {key: unpack(value, dict[bytes, bytes]) for key, value in step.changes.items()}
    assert {key: len(some) for key, some in packs.items()} == {
        b"pack/2026-10/7/0": 2,
        b"pack/2026-11/7/0": 10_000,
        b"pack/2026-11/7/1": 1,
        b"pack/undated/7/0": 1,
    }
    assert {slot: claim for some in packs.values() for slot, claim in some.items()} == claims
