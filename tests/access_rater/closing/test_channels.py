"""Time on a carrier's channel counts once, through the stages, the corrections and `rate`."""

import asyncio
import random
from collections import Counter
from datetime import UTC, datetime, timedelta
from itertools import permutations

import pytest

from access_rater.corrections.rereading import rereadings
from access_rater.history.events import explain_history
from access_rater.history.selection import Selection
from access_rater.offline import rate_into
from rating import channels
from rating.inputs import Origin, Received
from rating.outcomes import Rated, Skipped
from rating.rater import Rater
from tests.support.at_rest import audit
from tests.support.billing import recycle, replace, rerate, summed, void
from tests.support.company import COMPANY, CONFIG, Run, body_of, call, config_of, verdicts
from tests.support.seeds import seeds
from tests.support.simulation import Simulation

TEN = datetime(2026, 11, 10, 15, tzinfo=UTC)
GEORGIA, NEW_YORK = "4045550101", "2125550100"
ELSEWHERE = {"office": "NYC", "direction": "terminating", "routing": "tandem"}
DEARER = config_of(
    COMPANY
    + 'contract_rates = [{ element = "orig-direct", rate = "0.50", effective = 2026-01-01 }]'
)


def row(name, start, end, channel="trunk-1", origin=TEN, **fields):
    times = {
        field: (origin + timedelta(seconds=seconds)).isoformat()
        for field, seconds in (("iam_at", start), ("release_sent_at", end))
    }
    return call(**{"id": name, "answer_at": None, "carrier_channel": channel} | times | fields)


def seconds(lines):
    return sum(float(line.exact_quantity) for line in lines) / 1000


def billed(*rows):
    run = Run()
    for each in rows:
        run.rate(each)
    return run.lines


def offline(folder, rows, config=CONFIG):
    batches = [[Received("", body_of(each), Origin(line=n))] for n, each in enumerate(rows)]
    return rate_into(folder, batches, config)


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ([row("a", 0, 60), row("b", 0, 20), row("c", 0, 20)], 60),
        ([row("a", 0, 6), row("b", 0, 12), row("c", 0, 60)], 60),
        ([row("a", 0, 40), row("b", 30, 70), row("c", 65, 90)], 90),
        ([row("a", 0, 30), row("b", 30, 50), row("c", 100, 110)], 60),
        ([row("a", 0, 60), row("b", 0, 60, "trunk-2"), row("c", 0, 60, None)], 180),
        ([row("a", 0, 60), row("b", 0, 60, " TRUNK-1 "), row("c", 0, 60, **ELSEWHERE)], 120),
        ([row("a", 0, 60, "a", channel_alias="b"), row("b", 1, 61, "b", channel_alias="a")], 61),
        ([row("a", 0, 60, "a", channel_alias="b"), row("b", 1, 61, None, channel_alias="b")], 61),
        ([row("a", 0, 20_000), row("b", 15_000, 20_010)], 20_010),
    ],
    ids=[
        "ring group",
        "crankback",
        "chain",
        "transfer",
        "separate channels",
        "separate offices",
        "legs name each other",
        "one leg names the other",
        "hours long",
    ],
)
def test_rows_are_billed_as_the_time_that_their_channel_was_up_in_any_order(rows, expected):
    assert {seconds(billed(*order)) for order in permutations(rows)} == {expected}


@pytest.mark.parametrize("hour", [0, 4], ids=["UTC", "the company's zone"])
def test_rows_on_both_sides_of_a_months_end_count_once(hour):
    midnight = datetime(2026, 11, 1, hour, tzinfo=UTC)
    rows = [row("a", -10, 50, origin=midnight), row("b", 5, 60, origin=midnight)]
    assert summed(billed(*rows)) == summed(billed(*reversed(rows)))
    assert seconds(billed(*rows)) == 70


def test_a_part_of_a_call_is_priced_like_a_call_of_that_length():
    _, part = Run().rate(row("a", 0, 43), row("b", 30, 60, called_number=None))
    (whole,) = Run().rate(row("b", 43, 60, None, called_number=None))
    assert (part.duration_ms, part.overlap_ms) == (17_000, 13_000)
    assert (part.amount, part.shares) == (whole.amount, whole.shares)


def test_of_two_equal_rows_the_answered_one_is_charged():
    for name in "abcdef":
        answered = row("answered", 0, 60, answer_at="2026-11-10T15:00:09Z")
        assert verdicts(Run().rate(answered, row(name, 0, 60))) == ["rated", "overlap"]


def test_a_channel_with_too_many_rows_is_suspended(monkeypatch):
    monkeypatch.setattr(channels, "MAX_ROWS_PER_HOUR", 2)
    rows = [row(f"r{n}", n, n + 1) for n in range(3)]
    assert verdicts(Run().rate(*rows)) == ["rated", "rated", "crowded_channel"]


def random_rows(chance, count=24):
    rows = []
    for n in range(count):
        start = chance.randrange(3500, 3700, 10)
        far = {"called_number": chance.choice([GEORGIA, NEW_YORK, None])}
        end = start + chance.randrange(0, 90, 10)
        rows.append(row(f"r{n}", start, end, chance.choice("xyz"), cic="0902", **far))
    return rows


def seconds_up(rows):
    moments = set()
    for each in rows:
        ends = (datetime.fromisoformat(each[name]) for name in ("iam_at", "release_sent_at"))
        span = range(*(int(end.timestamp()) for end in ends))
        moments |= {(each["carrier_channel"], second) for second in span}
    return len(moments)


@pytest.mark.parametrize("seed", seeds(6))
def test_the_stages_agree_with_rate_through_resends_voids_and_a_rerating(tmp_path, seed):
    chance = random.Random(seed)
    rows = random_rows(chance)
    sent = chance.sample(rows + rows[:8], len(rows) + 8)
    with Simulation(tmp_path, partitions=3 if seed % 6 else 1, seed=seed) as simulation:
        simulation.publish(*sent)
        counts, lines = offline(tmp_path / "all", chance.sample(sent, len(sent)))
        assert seconds(lines) == seconds_up(rows)
        assert (summed(simulation.lines()), simulation.counts()) == (summed(lines), counts)

        void(simulation, ids=tuple(each["id"] for each in rows[:10]))
        simulation.publish(*rows)
        assert seconds(simulation.lines()) == seconds_up(rows[10:])

        before = simulation.lines()
        (predicted,) = rerate(simulation, DEARER, "2026-11").by_customer(before)
        _, lines = offline(tmp_path / "rest", rows[10:], DEARER)
        assert summed(simulation.lines()) == summed(lines)
        assert predicted["after"] == sum(amount for _, amount in summed(lines).values())
        assert simulation.counts().total() == len(sent) + len(rows)
        assert simulation.partitions > 1 or audit(simulation) == []


def test_rate_gives_each_row_one_outcome_and_reverses_nothing(tmp_path):
    counts, _ = offline(tmp_path, [row("a", 0, 6), row("b", 0, 12), row("c", 0, 60)])
    assert counts == Counter({"rated": 1, "skipped/overlap": 2})
    (charge,) = (tmp_path / "rated.jsonl").read_text().splitlines()
    assert '"revision":1,"entry":"charge"' in charge


@pytest.mark.parametrize("name", "abcd")
def test_a_copy_that_names_its_channel_otherwise_is_a_duplicate(simulation, name):
    simulation.publish(row(name, 0, 60))
    simulation.drain()
    simulation.publish(row(name, 0, 60, None), row(name, 0, 60, "other"))
    assert simulation.counts() == {"rated": 1, "skipped/duplicate": 2}


@pytest.mark.parametrize("order", [1, -1])
def test_a_row_billed_before_its_channel_was_known_covers_new_rows_once_it_is_resent(
    simulation, order
):
    simulation.publish(row("a", 0, 60, None))
    simulation.drain()
    for each in [row("a", 0, 60), row("b", 0, 20), row("c", 50, 70)][::order]:
        simulation.publish(each)
        simulation.drain()
    assert seconds(simulation.lines()) == 70
    simulation.correct(rereadings(simulation, Selection(), Rater(CONFIG)))
    assert seconds(simulation.lines()) == 70
    void(simulation, ids=("a",))
    assert seconds(simulation.lines()) == 40


def test_a_corrected_row_gives_its_time_back_to_the_others(simulation):
    simulation.publish(row("a", 0, 600), row("b", 0, 20))
    simulation.drain()
    simulation.publish(row("a", 0, 5))
    assert simulation.counts()["suspended/conflict"] == 1
    replace(simulation)
    assert seconds(simulation.lines()) == 20


def test_a_recycled_row_takes_its_place_on_its_channel(simulation):
    simulation.publish(row("a", 0, 60, cic="0903"), row("b", 0, 20))
    assert seconds(simulation.lines()) == 20
    simulation.configs.use(known := config_of(COMPANY.replace('["0901"]', '["0901", "0903"]')))
    recycle(simulation, known)
    assert seconds(simulation.lines()) == 60
    outcomes = simulation.values("rated-usage", Rated) + simulation.values("skipped", Skipped)
    assert [bool(each.run) for each in outcomes if each.id == "a"] == [True]


def test_explain_shows_what_became_of_each_row(simulation):
    def told(name):
        found = asyncio.run(explain_history(simulation, name))
        return [each.outcome for each in found], " ".join(step.text for step in found[-1].steps)

    for each in (row("short", 0, 20), row("late", 50, 70), row("long", 0, 60)):
        simulation.publish(each)
        simulation.run()
    outcomes, text = told("short")
    assert outcomes == ["rated", "reversed", "skipped"]
    assert "its 20,000 ms are billed with another row that was on carrier_channel trunk-1" in text
    outcomes, text = told("late")
    assert outcomes == ["rated", "reversed", "rated"]
    assert "its first 10,000 ms are billed with another row" in text
    assert "otherwise" not in text
