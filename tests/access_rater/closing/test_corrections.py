from datetime import UTC, datetime
from decimal import Decimal

import pytest

from rating.errors import OperatingError
from rating.outcomes import Rated, Skipped
from tests.support.billing import close, recycle, replace, rerate, void, write_off
from tests.support.company import COMPANY, CONFIG, config_of
from tests.support.months import PENNY, billed, minutes, statement_of

TARIFF = "0.001343"
KNOWS_9999 = config_of(COMPANY.replace('["0901"]', '["0901", "9999"]'))


def entries(simulation):
    rated = simulation.values(simulation.topics.rated, Rated)
    return [(record.revision, record.entry, record.duration_ms // 60_000) for record in rated]


def test_a_corrected_rate_shows_as_a_credit_of_the_old_line_and_a_charge_of_the_new(simulation):
    simulation.publish(minutes(1000))
    close(simulation, "2026-10")
    rerate(simulation, PENNY, "2026-10")
    close(simulation, "2026-11")
    assert billed(simulation, "2026-11") == [
        ("2026-10", "correction", TARIFF, -1000, "-1.34"),
        ("2026-10", "correction", "0.01", 1000, "10.00"),
    ]
    assert statement_of(simulation, "2026-11").total == "8.66"
    assert entries(simulation) == [(1, "charge", 1000), (1, "reversal", -1000), (2, "charge", 1000)]
    assert [(line.quantity, line.amount) for line in simulation.lines()] == [
        (0, "0.00"),
        (1000, "10.00"),
    ]


def test_a_rate_corrected_before_the_close_leaves_no_trace_on_the_statement(simulation):
    simulation.publish(minutes(1000))
    rerate(simulation, PENNY, "2026-10")
    close(simulation, "2026-10")
    assert billed(simulation, "2026-10") == [("2026-10", "current", "0.01", 1000, "10.00")]


def test_rerating_twice_or_outside_its_scope_changes_nothing(simulation):
    simulation.publish(minutes(1000))
    for period, scope in (
        ("2026-09", {}),
        ("2026-10", {"customer": "zenith"}),
        ("2026-10", {"office": "NYC"}),
    ):
        rerate(simulation, PENNY, period, **scope)
    assert len(entries(simulation)) == 1
    rerate(simulation, PENNY, "2026-10")
    assert rerate(simulation, PENNY, "2026-10").events.total() == 0
    assert len(entries(simulation)) == 3


def test_a_corrected_piu_moves_minutes_between_jurisdictions(simulation):
    simulation.publish(minutes(1000, called_number="anonymous"))
    close(simulation, "2026-10")
    rerate(simulation, config_of(COMPANY.replace("piu = 80", "piu = 60")), "2026-10")
    close(simulation, "2026-11")
    lines = statement_of(simulation, "2026-11").lines
    assert {line.jurisdiction: (line.quantity, line.kind) for line in lines} == {
        "interstate": (-200, "correction"),
        "intrastate": (150, "correction"),
        "voip": (50, "correction"),
    }


def test_a_moved_cic_takes_only_the_usage_from_its_date_on(simulation):
    moved = COMPANY.replace('["0901"]', '[{ cic = "0901", until = 2026-10-14 }]').replace(
        '["0902"]', '["0902", { cic = "0901", effective = 2026-10-15 }]'
    )
    simulation.publish(minutes(1000, "2026-10-14", id="a"), minutes(2000, "2026-10-15", id="b"))
    close(simulation, "2026-10")
    rerate(simulation, config_of(moved), "2026-10", customer="ZENITH")
    close(simulation, "2026-11")
    assert billed(simulation, "2026-11") == [("2026-10", "correction", TARIFF, -2000, "-2.69")]
    assert billed(simulation, "2026-11", "ZENITH") == [("2026-10", "late", TARIFF, 2000, "2.69")]


def test_an_event_that_can_no_longer_be_rated_is_credited_and_waits_in_suspense(simulation):
    simulation.publish(minutes(1000))
    difference = rerate(simulation, config_of(COMPANY.replace("0901", "0999")), "2026-10")
    assert (difference.suspended, simulation.counts()) == (1, {"suspended/unknown_customer": 1})
    recycle(simulation, CONFIG)
    assert entries(simulation) == [(1, "charge", 1000), (1, "reversal", -1000), (2, "charge", 1000)]


def test_a_month_whose_identities_have_expired_cannot_be_rerated(simulation):
    simulation.publish(minutes(1000))
    close(simulation, "2026-10")
    simulation.now = datetime(2028, 1, 1, tzinfo=UTC)
    simulation.publish(minutes(1, "2027-12-10"))
    with pytest.raises(OperatingError, match="identities of 2026-10 have expired"):
        rerate(simulation, PENNY, "2026-10")


def test_a_recycled_event_is_rated_once_and_billed_as_late_usage(simulation):
    simulation.publish(minutes(1000, cic="9999"), minutes(1000, cic="9999"))
    close(simulation, "2026-10")
    recycle(simulation)
    recycle(simulation, KNOWS_9999)
    recycle(simulation, KNOWS_9999)
    close(simulation, "2026-11")
    assert simulation.counts() == {"rated": 1, "skipped/duplicate": 1}
    assert billed(simulation, "2026-11") == [("2026-10", "late", TARIFF, 1000, "1.34")]
    assert [r.attempt for r in simulation.values(simulation.topics.rated, Rated)] == [3]


def test_recycling_takes_only_the_items_selected(simulation):
    simulation.publish(minutes(1, id="a", cic="9999"), minutes(2, id="b", cic="9999"))
    recycle(simulation, KNOWS_9999, ids=("b",))
    recycle(simulation, KNOWS_9999, reasons=("no_rate",))
    assert entries(simulation) == [(1, "charge", 2)]


def test_a_write_off_keeps_its_note_and_is_never_recycled(simulation):
    simulation.publish(minutes(1, cic="9999"))
    write_off(simulation, "the carrier has gone")
    recycle(simulation, KNOWS_9999)
    (record,) = simulation.values(simulation.topics.skipped, Skipped)
    assert (record.id, record.note) == ("e1", "the carrier has gone")
    assert simulation.counts() == {"skipped/written_off": 1}


def test_a_void_credits_the_event_keeps_its_note_and_holds_against_a_resend(simulation):
    simulation.publish(minutes(1000, id="test"), minutes(2000, id="real"))
    close(simulation, "2026-10")
    void(simulation, "a test call", ids=("test",))
    void(simulation, "again", ids=("test",))
    simulation.publish(minutes(1000, id="test"))
    close(simulation, "2026-11")

    assert billed(simulation, "2026-11") == [("2026-10", "correction", TARIFF, -1000, "-1.34")]
    rated = simulation.values(simulation.topics.rated, Rated)
    assert [r.note for r in rated if r.entry == "reversal"] == ["a test call"]
    assert simulation.counts() == {"rated": 1, "skipped/voided": 1, "skipped/duplicate": 1}


def test_rerating_does_not_bring_a_voided_event_back(simulation):
    simulation.publish(minutes(1000))
    void(simulation, ids=("e1",))
    rerate(simulation, PENNY, "2026-10")
    assert sum(Decimal(line.amount) for line in simulation.lines()) == 0


def test_a_conflicting_copy_can_replace_the_first_as_its_next_revision(simulation):
    for length in (100, 200, 300):
        simulation.publish(minutes(length))
        simulation.drain()
    assert simulation.counts() == {"rated": 1, "suspended/conflict": 2}
    replace(simulation)
    assert entries(simulation) == [(1, "charge", 100), (1, "reversal", -100), (2, "charge", 300)]
    assert simulation.counts() == {"rated": 1, "skipped/replaced": 2}


def test_a_copy_that_cannot_be_rated_replaces_nothing(simulation):
    simulation.publish(minutes(100))
    simulation.drain()
    simulation.publish(minutes(100, cic="9999"))
    replace(simulation)
    assert entries(simulation) == [(1, "charge", 100)]
    assert simulation.counts() == {"rated": 1, "suspended/unknown_customer": 1}


def test_a_void_gives_up_matching_suspense_so_that_no_recycle_bills_it(simulation):
    simulation.publish(
        minutes(100), minutes(200, id="e2", cic="9999"), minutes(300, id="e3", cic="9999")
    )
    assert void(simulation, ids=("e1", "e2")).suspended == 1
    assert simulation.counts() == {"skipped/voided": 2, "suspended/unknown_customer": 1}


def test_a_void_that_matches_nothing_says_so(simulation, capsys):
    simulation.publish(minutes(100))
    assert void(simulation, ids=("mistyped",)).rows() == []
    assert "check the selection" in capsys.readouterr().err


def test_a_statement_line_of_no_amount_still_shows_cents(simulation):
    simulation.publish(minutes(1))
    close(simulation, "2026-10")
    assert billed(simulation, "2026-10") == [("2026-10", "current", TARIFF, 1, "0.00")]
