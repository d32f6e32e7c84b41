from decimal import Decimal

import pytest
from msgspec import structs

from access_rater.cli.traffic import month_of_traffic
from rating.explaining import explain_line, explain_outcome
from rating.outcomes import Rounding, Share
from rating.rater import Rater
from rating.totals import TotalLine
from tests.support.access import explained, reading_of, steps_of
from tests.support.company import (
    COMPANY,
    CONFIG,
    at,
    call,
    config_of,
    lnp_query,
    outcome_of,
    timed_call,
)


def test_a_call_shows_its_signals_jurisdiction_rate_and_arithmetic():
    steps = steps_of(explained(call(routing="tandem", exit_at=at("15:00:02"))))
    assert "from exit_at 2026-11-10T15:00:02.000Z" in steps["Signals"]
    assert steps["Duration"].startswith("58,000 ms")
    assert steps["Customer"] == "ACME (Acme Long Distance), by cic 0901"
    assert steps["Jurisdiction"].startswith("interstate: called_number 2125550100 is in NY")
    assert steps["Rate"] == "0.002743 for orig-tandem: fusion-fcc1 5.4.3.A.1, from 2022-08-02"
    assert steps["Share"].endswith("58,000 ms / 60,000 x 0.002743 = 0.0026515666...")
    assert "PIU" not in steps


def test_a_call_that_no_number_places_names_the_factor_report():
    steps = steps_of(explained(timed_call(60_000, called_number=None)))
    assert steps["Signals"].startswith("measured by its source")
    assert steps["PIU"] == "80% is interstate, by the report effective 2026-07-01"
    assert steps["PVU"].startswith("25% of the intrastate part")
    assert steps["Share"].splitlines() == [
        "orig-direct, interstate: 48,000 ms / 60,000 x 0.001343 = 0.0010744",
        "orig-direct, voip: 3,000 ms / 60,000 x 0.001343 = 0.00006715",
        "orig-direct, intrastate: 9,000 ms, counted but not priced",
    ]


def test_a_meet_point_shows_how_it_scales_the_rate():
    point = '\nmeet_points = [{ office = "ATL", percent = "50", effective = 2026-01-01 }]'
    config = config_of(COMPANY.replace('["0901"]', '["0901"]' + point))
    rate = steps_of(explained(call(), config))["Rate"]
    assert rate.startswith("0.001343 x 50% (meet point) = 0.0006715")


def test_a_query_is_priced_whole():
    share = steps_of(explained(lnp_query()))["Share"]
    assert share == "lnp-query-tandem, interstate: 1 query x 0.012 = 0.012"


@pytest.mark.parametrize(
    ("event", "last_steps", "reason"),
    [
        (b"{", ["Suspended"], "malformed"),
        (call(release_sent_at=None), ["Office", "Suspended"], "missing_end"),
        (call(cic="9999"), ["Date", "Suspended"], "unknown_customer"),
        (call(office="NYC"), ["Jurisdiction", "Suspended"], "no_rate"),
        (lnp_query(portable_nxx=False), ["Query", "Skipped"], "not_portable"),
    ],
)
def test_an_event_with_no_charge_is_followed_as_far_as_it_gets(event, last_steps, reason):
    explanation = explained(event)
    assert [step.name for step in explanation.steps[-2:]] == last_steps
    assert (explanation.reason, explanation.amount) == (reason, None)


def test_every_kind_of_traffic_is_explained_with_the_outcome_that_rating_gives():
    for event in month_of_traffic(CONFIG, 400, 1, "2026-10"):
        outcome, explanation = outcome_of(event), explained(event)
        assert explanation.reason == getattr(outcome, "reason", None)
        assert explanation.amount == getattr(outcome, "amount", None)
        assert ("Rate" in steps_of(explanation)) == any(
            share.rate for share in getattr(outcome, "shares", ())
        )


def test_a_charge_that_the_rules_do_not_reproduce_is_shown_by_its_own_shares():
    share = Share("eucl", "interstate", "6.50", Decimal("0.5"), "line-month")
    record = structs.replace(outcome_of(call()), office=None, amount=None, shares=[share])
    steps = steps_of(explain_outcome(record, reading_of(call()), Rater(CONFIG)))
    assert steps["Share"] == "eucl, interstate: 0.5 line-month x 6.50 = 3.25"
    assert "rates it otherwise" in steps["Note"]


def test_a_line_of_another_unit_that_is_not_made_whole_is_explained():
    line = TotalLine(
        customer="A-1",
        period="2026-11",
        office=None,
        element="eucl",
        jurisdiction="interstate",
        rate="5.41",
        quantity="0.5",
        amount="2.71",
        exact_quantity="0.5",
        unit="line",
        rounding=Rounding("none"),
    )
    steps = steps_of(explain_line(line, []))
    assert steps["Amount"] == "0.5 x 5.41 = 2.705, rounded half up to the cent: 2.71"
    assert steps["Unbilled"] == "0.5 line, 2.71, for the next close"
