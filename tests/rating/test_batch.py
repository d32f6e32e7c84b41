import random
from decimal import Decimal

import pytest

from access_rater.cli.traffic import month_of_traffic
from rating.outcomes import Rated
from rating.rater import Rater
from tests.support.company import (
    CONFIG,
    Run,
    at,
    call,
    lnp_query,
    outcome_of,
    timed_call,
    toll_free_query,
    verdicts,
)


def test_two_events_with_no_id_are_both_suspended():
    outcomes = Run().rate(call(id=None), call(id=None), call(id=""), call(id="  "))
    assert [(o.reason, o.message) for o in outcomes] == [("malformed", "id is missing")] * 4


def test_the_same_event_twice_is_charged_once():
    once, twice = Run(), Run()
    once.rate(call())
    outcomes = twice.rate(call(), call()) + twice.rate(call())
    assert verdicts(outcomes) == ["rated", "duplicate", "duplicate"]
    assert twice.lines == once.lines


def test_the_same_identity_with_other_values_is_a_conflict():
    outcomes = Run().rate(call(), call(release_sent_at=at("15:09:00")))
    assert verdicts(outcomes) == ["rated", "conflict"]


def test_an_id_may_be_used_again_by_another_type_office_or_month():
    outcomes = Run().rate(
        lnp_query(),
        toll_free_query(),
        lnp_query(office="NYC"),
        lnp_query(at=at("15:00:00", "2026-10-10")),
    )
    assert verdicts(outcomes) == ["rated"] * 4


def test_identity_goes_by_the_utc_month_of_the_earliest_time():
    event = call(seizure_at="2026-10-31T19:59:59-04:00")
    assert outcome_of(event).key == "2026-10/cdr/atl/e1"


def test_a_suspended_event_claims_nothing_so_its_corrected_copy_is_rated():
    outcomes = Run().rate(call(cic="9999"), call(cic="9999"), call())
    assert verdicts(outcomes) == ["unknown_customer", "unknown_customer", "rated"]


def test_a_call_is_charged_one_toll_free_query_for_each_office_and_month():
    run = Run()
    run.rate(toll_free_query(id="1", call_id="c"))
    run.rate(
        toll_free_query(id="2", call_id="C"),
        toll_free_query(id="3", call_id="c", office="NYC"),
        toll_free_query(id="4", call_id="c", at=at("15:00:00", "2026-10-10")),
        toll_free_query(id="5"),
        toll_free_query(id="6"),
    )
    assert verdicts(run.outcomes) == ["rated", "repeat_query", "rated", "rated", "rated", "rated"]


def test_a_suspended_query_does_not_use_up_its_call():
    events = toll_free_query(id="1", call_id="c", cic="9999"), toll_free_query(id="2", call_id="c")
    assert verdicts(Run().rate(*events)) == ["unknown_customer", "rated"]


def test_a_call_belongs_to_the_month_of_its_start_in_the_companys_zone():
    rated = outcome_of(timed_call(3_600_000, "2026-11-01T03:30:00Z"))
    assert (rated.period, str(rated.day)) == ("2026-10", "2026-10-31")


def test_a_thousand_calls_of_one_second_are_17_minutes():
    run = Run()
    run.rate(*(timed_call(1000, id=n) for n in range(1000)))
    assert [(line.quantity, line.amount) for line in run.lines] == [(17, "0.02")]


def test_a_line_is_rounded_half_up_to_the_cent():
    run = Run()
    run.rate(*(toll_free_query(id=n) for n in range(25)))  # 25 x 0.0002 = 0.005
    assert [(line.quantity, line.amount) for line in run.lines] == [(25, "0.01")]


@pytest.mark.parametrize(
    ("event", "reason"),
    [
        (timed_call(10**12), "too_long"),
        (timed_call(10**30), "malformed"),
        (timed_call(1e300), "malformed"),
        (call(release_sent_at="2036-01-01T00:00:00Z"), "too_long"),
        (call(iam_at="0002-01-01T00:00:00+14:00"), "malformed"),
        (call(answer_at="1969-01-01T00:00:00Z"), "malformed"),
        (lnp_query(at="9999-12-31T23:59:59-12:00"), "malformed"),
        (lnp_query(at="2026-12-16T00:00:01Z"), "future_dated"),
    ],
)
def test_absurd_durations_and_dates_are_suspended(event, reason):
    assert outcome_of(event).reason == reason


def test_a_bug_on_one_event_spares_its_neighbours(monkeypatch):
    rate = Rater.rate

    def rate_or_break(self, reading, *arguments):
        return 1 / 0 if reading.event.id == "bad" else rate(self, reading, *arguments)

    monkeypatch.setattr(Rater, "rate", rate_or_break)
    outcomes = Run().rate(call(id="a"), call(id="bad"), call(id="b"))
    assert verdicts(outcomes) == ["rated", "internal_error", "rated"]


@pytest.mark.parametrize("seed", range(5))
def test_batching_repeats_and_order_never_change_a_total(seed):
    events = list(month_of_traffic(CONFIG, 1500, seed, "2026-11"))
    clean = Run()
    clean.rate(*events)

    chance = random.Random(seed)
    messy = events + chance.choices(events, k=700)
    chance.shuffle(messy)
    run, remaining = Run(), messy
    while remaining:
        size = chance.choice((1, 2, 30, 400))
        run.rate(*remaining[:size])
        remaining = remaining[size:]

    assert sum(Decimal(line.amount or 0) for line in clean.lines) > 1
    assert run.lines == clean.lines
    assert [outcome.origin.line for outcome in run.outcomes] == list(range(1, len(messy) + 1))
    keys = [outcome.key for outcome in run.outcomes if isinstance(outcome, Rated)]
    assert len(keys) == len(set(keys))
