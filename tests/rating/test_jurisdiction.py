import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support.company import COMPANY, call, config_of, outcome_of, shares_of, timed_call

ZENITH = {"cic": "0902"}  # has reported no factors


@pytest.mark.parametrize(
    ("number", "place"),
    [
        ("2125550100", "NY"),
        ("2035550100", "CT"),
        ("7875550100", "PR"),
        ("4165550100", "Canada"),
        ("011 44 20 7946 0100", "abroad"),
        ("+44 20 7946 0100", "abroad"),
    ],
)
def test_another_state_territory_or_country_is_interstate(number, place):
    rated = outcome_of(call(called_number=number))
    assert (rated.far_end, rated.decided_by) == (("called_number", place), "call-detail")
    assert shares_of(rated) == {"interstate": 60_000}


def test_a_call_within_the_state_is_counted_but_not_priced():
    rated = outcome_of(call(called_number="9125550100", **ZENITH))
    assert [(share.jurisdiction, share.rate) for share in rated.shares] == [("intrastate", None)]
    assert rated.amount == "0.0000000000"


def test_the_lrn_of_a_ported_number_decides():
    rated = outcome_of(call(called_number="2125550100", routing_number="4045550199", **ZENITH))
    assert (rated.far_end, shares_of(rated)) == (("routing_number", "GA"), {"intrastate": 60_000})


def test_a_toll_free_call_is_placed_by_its_translation_and_stays_8yy():
    rated = outcome_of(call(called_number="18335550100", routing_number="3105550100"))
    assert (rated.element, rated.far_end) == ("orig-8yy-direct", ("routing_number", "CA"))


@pytest.mark.parametrize(
    ("numbers", "far_end"),
    [
        ({"calling_number": "7135550100", "charge_number": "7185550100"}, ("calling_number", "TX")),
        ({"calling_number": "anonymous", "charge_number": "7185550100"}, ("charge_number", "NY")),
        ({"calling_number": "8005550100", "jip": "303-555"}, ("jip", "CO")),
    ],
)
def test_a_terminating_call_is_placed_by_the_first_usable_number(numbers, far_end):
    assert outcome_of(call(direction="terminating", **numbers)).far_end == far_end


@pytest.mark.parametrize("number", [None, "anonymous", "0000000000", "5550100", "212555", "+1212"])
def test_the_piu_and_pvu_split_a_call_that_nothing_places(number):
    rated = outcome_of(call(direction="terminating", calling_number=number))
    assert (rated.decided_by, rated.piu, rated.pvu) == ("factor", 60, 25)
    assert shares_of(rated) == {"interstate": 36_000, "voip": 6_000, "intrastate": 18_000}


def test_voip_minutes_pay_the_interstate_rate():
    rated = outcome_of(call(called_number="9125550100"))
    assert shares_of(rated) == {"voip": 15_000, "intrastate": 45_000}
    assert rated.amount == "0.0003357500"  # a quarter of a minute at 0.001343


@pytest.mark.parametrize(
    ("day", "piu", "pvu"),
    [("2026-03-31", 90, 0), ("2026-04-01", 70, 10), ("2026-08-01", 70, 30), ("2026-10-01", 0, 30)],
)
def test_each_factor_comes_from_the_latest_report_that_gives_it_else_the_order(day, piu, pvu):
    config = config_of(
        COMPANY
        + """order_originating_piu = 90
        factors = [
          { effective = 2026-10-01, originating_piu = 0 },
          { effective = 2026-04-01, originating_piu = 70, pvu = 10 },
          { effective = 2026-07-01, terminating_piu = 5, pvu = 30 },
        ]"""
    )
    rated = outcome_of(timed_call(1, f"{day}T15:00:00Z", called_number=None, **ZENITH), config)
    assert (rated.piu, rated.pvu) == (piu, pvu)


def test_with_no_report_and_no_order_the_piu_is_50():
    rated = outcome_of(call(called_number="8005550100", **ZENITH))
    assert shares_of(rated) == {"interstate": 30_000, "intrastate": 30_000}


@given(st.integers(0, 100), st.integers(0, 100), st.integers(0, 259_200_000))
def test_shares_add_up_to_the_call(piu, pvu, duration_ms):
    factors = f"factors = [{{ effective = 2026-01-01, originating_piu = {piu}, pvu = {pvu} }}]"
    event = timed_call(duration_ms, called_number=None, **ZENITH)
    shares = shares_of(outcome_of(event, config_of(COMPANY + factors)))
    assert sum(shares.values()) == duration_ms
    assert all(shares.values())
    assert shares.get("interstate", 0) * 100 == duration_ms * piu
