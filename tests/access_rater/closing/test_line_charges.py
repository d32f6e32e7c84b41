"""Monthly charges through the three stages: late events, gaps, rerating and crashes."""

import json
import random
from collections import Counter
from contextlib import suppress
from decimal import Decimal

import pytest

from access_rater.charges import month_plan
from access_rater.cli.traffic.lines import month_of_lines
from rating.end_user import charges
from rating.errors import OperatingError
from rating.outcomes import Rated
from rating.totals import Totals, sum_shares
from tests.support.billing import close, draft, replace, rerate, summed, void
from tests.support.company import COMPANY, CONFIG, config_of, timed_call
from tests.support.end_users import (
    CA_FL_TX,
    FUSION,
    PICC,
    PLACES,
    RETAIL,
    T583,
    VA_WV,
    WITH_USF,
    WORKED_EVENTS,
    Bills,
    connect,
    line_event,
    service,
    usf,
)
from tests.support.seeds import seeds
from tests.support.simulation import Simulation, Stopped
from topics.formats.messages import Charges, read_for_rate

MONTHS = ("2026-08", "2026-09", "2026-10", "2026-11")
DEARER = config_of(COMPANY + usf("2026-Q4", "50"))


@pytest.fixture
def sim(tmp_path):
    with Simulation(tmp_path, RETAIL) as simulation:
        yield simulation


def billed(sim, period):
    return {s.customer: s.total for s in sim.statements() if s.period == period and s.lines}


def monthly_records(sim):
    return [r for r in sim.values(sim.topics.rated, Rated) if r.type == "monthly-charge"]


def test_the_first_close_charges_lines_for_its_own_month_and_sweeps_up_earlier_services(sim):
    sim.publish(
        connect(VA_WV, "business", on="2009-03-01"),
        service(VA_WV, "pic-change", "2026-07-04", method="manual"),
    )
    close(sim, "2026-09")
    close(sim, "2026-11")
    assert billed(sim, "2026-09") == {"A": "20.03"}  # 12.43, and 5.50 with its FUSF of 2.10
    assert billed(sim, "2026-11") == {"A": "24.86"}
    assert sim.counts() == {"rated": 2}


def test_the_company_may_name_an_earlier_first_month(sim):
    sim.configs.use(config_of(COMPANY + '[end_user]\nfirst_month = "2026-09"'))
    sim.publish(connect(T583, "residential", on="2009-03-01"))
    close(sim, "2026-11")
    assert billed(sim, "2026-11") == {"A": "21.63"}


def test_a_late_event_corrects_a_closed_month_for_its_neighbour_too_and_for_nobody_else(sim):
    sim.publish(
        connect(VA_WV, "residential"),
        connect(VA_WV, "residential", on="2026-09-02", account="B"),
        connect(VA_WV, "residential", account="C", location="elsewhere"),
    )
    close(sim, "2026-10")
    sim.publish(line_event("disconnect", "2026-10-01"))
    preview = draft(sim, "2026-11")
    assert len(monthly_records(sim)) == 3
    close(sim, "2026-11")
    assert billed(sim, "2026-11") == preview == {"A": "-8.98", "B": "8.29", "C": "8.98"}
    october = [
        (r.customer, r.revision, r.entry) for r in monthly_records(sim) if r.period == "2026-10"
    ]
    assert sorted(october) == [
        *(("A", 1, "charge"), ("A", 1, "reversal")),
        *(("B", 1, "charge"), ("B", 1, "reversal"), ("B", 2, "charge")),
        ("C", 1, "charge"),
    ]


def test_only_the_customers_whose_month_has_changed_are_sent_to_the_workers(sim):
    sim.publish(*WORKED_EVENTS)
    close(sim, "2026-11")
    sim.publish(connect(T583, "bri"))
    rerate(sim, RETAIL, "2026-11")
    routed = (r.value for tp in sim.partitions_of(sim.topics.routed) for r in sim.logs[tp])
    orders = [message for message in map(read_for_rate, routed) if isinstance(message, Charges)]
    assert sum(len(order.items) for order in orders) == 11 + 1


def test_an_order_that_is_given_twice_charges_once(sim):
    sim.publish(*WORKED_EVENTS)
    close(sim, "2026-11")
    for tp in sim.partitions_of(sim.topics.routed):
        for record in list(sim.logs[tp]):
            sim.append(*tp, None, record.value)
    sim.drain()
    assert len(monthly_records(sim)) == 11


def test_a_close_keeps_a_closed_months_configuration_and_a_rerating_changes_it(sim):
    sim.publish(connect(FUSION, "business"))
    close(sim, "2026-10")
    sim.configs.use(DEARER)
    sim.publish(connect(FUSION, "business", account="B", location="elsewhere"))
    close(sim, "2026-11")
    assert billed(sim, "2026-11") == {"A": "28.53", "B": "54.80"}  # 26.27 at the old factor

    before = sim.lines()
    predicted = rerate(sim, DEARER, "2026-10", dry_run=True).by_customer(before)
    assert sim.lines() == before
    assert rerate(sim, DEARER, "2026-10").by_customer(before) == predicted
    assert [row["difference"] for row in predicted] == [Decimal("2.26")] * 2
    assert rerate(sim, DEARER, "2026-10").by_customer(sim.lines()) == []


def test_one_customers_rerating_is_not_undone_or_spread_by_a_later_close(sim):
    sim.publish(*(connect(FUSION, "business", account=name, location=name) for name in "AB"))
    close(sim, "2026-10")
    rerate(sim, DEARER, "2026-10", customer="a")
    sim.publish(connect(T583, "residential", account="C"))
    close(sim, "2026-11")
    assert billed(sim, "2026-11") == {"A": "30.79", "B": "28.53", "C": "14.42"}


def test_a_dry_rerating_foresees_the_fusf_on_a_repriced_service(sim):
    texts = {
        "own.toml": CONFIG.texts["built-in:tariffs/fusion-fcc1.toml"].replace(
            'rate = "15.00"', 'rate = "25.00"'
        )
    }
    corrected = config_of(WITH_USF.replace("fusion-fcc1", "own.toml"), texts)
    sim.publish(service(FUSION, "pic-change"))
    close(sim, "2026-11")
    before = sim.lines()
    (row,) = rerate(sim, corrected, "2026-11", dry_run=True).by_customer(before)
    rerate(sim, corrected, "2026-11")
    assert row["after"] == sum(Decimal(line.amount) for line in sim.lines()) == Decimal("34.53")


def test_a_close_refuses_to_leave_a_charge_out_and_bills_it_once_it_is_mended(sim, capsys):
    sim.configs.use(CONFIG)
    sim.publish(connect(FUSION, "business"))
    with pytest.raises(OperatingError, match="2026-10 was not closed"):
        close(sim, "2026-10")
    assert "no usf_factors for 2026-Q4 (A)" in capsys.readouterr().err
    assert sim.lines() == sim.statements() == []

    close(sim, "2026-10", accept=True)
    sim.configs.use(RETAIL)
    close(sim, "2026-11")
    assert "2026-10 still has 1 left out" in capsys.readouterr().err
    rerate(sim, RETAIL, "2026-10")
    close(sim, "2026-12")
    assert [billed(sim, f"2026-{month}")["A"] for month in (10, 11, 12)] == [
        "19.02",
        "26.27",
        "33.52",
    ]
    assert "left out" not in capsys.readouterr().err.lower()


def test_what_a_rerating_leaves_out_still_needs_accepting_at_the_next_close(sim):
    sim.publish(connect(FUSION, "business"))
    close(sim, "2026-10")
    rerate(sim, CONFIG, "2026-10")
    sim.configs.use(RETAIL)
    with pytest.raises(OperatingError, match="only through `rerate`"):
        close(sim, "2026-11")


def test_an_impossible_history_is_mended_by_the_missing_event_or_by_a_void(sim):
    stray = line_event("resume", "2026-10-05", "2")
    sim.publish(line_event("disconnect", "2026-10-16"), stray)
    close(sim, "2026-10", accept=True)
    sim.publish(connect(CA_FL_TX, "residential"))
    with pytest.raises(OperatingError, match="was not closed"):
        close(sim, "2026-11")
    void(sim, ids=(stray["id"],))
    close(sim, "2026-11")
    assert billed(sim, "2026-11") == {"A": "3.25"}


def test_a_replaced_line_event_takes_the_place_of_the_first_copy(sim):
    first = connect(CA_FL_TX, "pri")
    sim.publish(first)
    close(sim, "2026-10")
    sim.publish(first | {"account": "B"})
    replace(sim)
    close(sim, "2026-11")
    assert billed(sim, "2026-11") == {"A": "-61.00", "B": "122.00"}


def test_late_usage_reduces_a_minimum_period_that_was_already_billed(sim):
    terms = {"since": "2026-10-01", "office": "ATL", "element": "orig-direct"}
    sim.publish(
        service(FUSION, "minimum-period", "2026-10-20", account=None, customer="ACME", **terms)
    )
    close(sim, "2026-10")
    sim.publish(timed_call(4000 * 60_000, "2026-10-05T15:00:00Z"))
    close(sim, "2026-11")
    assert (billed(sim, "2026-10"), billed(sim, "2026-11")) == ({"ACME": "67.15"}, {"ACME": "0.00"})


@pytest.mark.parametrize("commits", range(1, 5))
def test_a_rerating_that_is_stopped_after_any_commit_is_finished_by_the_next_close(
    sim, monkeypatch, commits
):
    monkeypatch.setattr(month_plan, "_ORDERS_PER_COMMIT", 1)
    events = [connect(FUSION, "business", account=f"A{n}", location=n) for n in range(12)]
    sim.publish(*events)
    close(sim, "2026-10")
    sim.commits_left = commits
    with pytest.raises(Stopped):
        rerate(sim, DEARER, "2026-10")
    close(sim, "2026-11")
    assert summed(sim.lines()) == summed(Bills(*events, config=DEARER, periods=MONTHS[2:]).lines)


def any_lives(chance):
    """Lines that share a few accounts and locations, each with a life that is possible."""
    kinds = ("residential", "residential", "business", "business", "centrex", "pri", "payphone")
    for line in range(24):
        tariff, account = chance.choice(list(PLACES)), chance.choice(("a", "A", "b", "c", "d", "e"))
        days = sorted({f"{chance.choice(MONTHS)}-{chance.randint(1, 30):02}" for _ in range(5)})
        whose = {"line": str(line), "account": account}
        yield connect(
            tariff,
            chance.choice(kinds),
            on=days[0],
            location=chance.choice("xyz"),
            pic="zenith",
            **whose,
        )
        changes = [
            ("change", {"lifeline": True, "location": chance.choice("xyz")}),
            ("suspend", {"suspension_percent": 35}),
            ("resume", {}),
            ("disconnect", {}),
        ]
        for day, (action, terms) in zip(days[1:], changes[: chance.randrange(5)], strict=False):
            yield line_event(action, day, **whose, **terms)
        if tariff != T583:
            charge = "interruption" if tariff == CA_FL_TX else "pic-change"
            until = f"{days[0]}T23:00:00-19:00"
            yield service(tariff, charge, days[0], method="manual", until=until, **whose)


@pytest.mark.parametrize("seed", seeds(8))
def test_late_repeated_and_shuffled_events_across_closes_give_the_bill_of_one_clean_run(
    tmp_path, monkeypatch, seed
):
    monkeypatch.setattr(charges, "ENTRIES_PER_PART", 3)
    monkeypatch.setattr(month_plan, "_BYTES_PER_ORDER", 2000)
    config, chance = config_of(WITH_USF + usf("2026-Q3", "36") + PICC), random.Random(seed)
    events = list(any_lives(chance))
    unsent = events + chance.choices(events, k=30)
    chance.shuffle(unsent)
    inputs = len(unsent)

    with Simulation(tmp_path, config, seed=seed) as sim:
        for month in MONTHS:
            count = len(unsent) if month == MONTHS[-1] else chance.randrange(len(unsent) // 2)
            sim.publish(*(unsent.pop() for _ in range(count)))
            sim.commits_left = chance.randrange(4)
            with suppress(Stopped):
                close(sim, month, accept=True)
            sim.commits_left = None
            close(sim, month, accept=month != MONTHS[-1])

        clean = Bills(*events, config=config, periods=MONTHS)
        assert clean.gaps == []
        assert summed(line for s in sim.statements() for line in s.lines) == summed(clean.lines)
        assert summed(sim.lines()) == summed(clean.lines) != {}
        assert sim.counts().total() == inputs
        rated = sim.values(sim.topics.rated, Rated)
        assert max(Counter((r.key, r.revision, r.entry) for r in rated).values()) == 1
        from_rated_topic = Totals()
        from_rated_topic.add(sum_shares(rated))
        assert summed(from_rated_topic.lines()) == summed(clean.lines)


@pytest.mark.parametrize(("config", "tariffs"), [(CONFIG, 3), (RETAIL, 4)])
def test_invented_lines_can_all_be_billed_with_or_without_a_usf_factor(config, tariffs):
    written = list(month_of_lines(config, 3000, 1, "2026-11"))
    assert written == list(month_of_lines(config, 3000, 1, "2026-11"))
    events = [json.loads(line) for line in written]
    bills = Bills(*events, config=config)
    assert Counter(event.get("action") for event in events)["connect"] == 3000
    assert len({event["tariff"] for event in events if "kind" in event}) == tariffs
    assert {getattr(outcome, "reason", "rated") for outcome in bills.outcomes} <= {
        "rated",
        "no_charge",
    }
    assert bills.gaps == []
