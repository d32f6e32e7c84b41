"""Facilities, and services that reach into other months, through closes and reratings."""

import pytest

from rating.errors import OperatingError
from tests.support import billing
from tests.support.at_rest import audit, close
from tests.support.billing import draft, rerate, void
from tests.support.company import timed_call
from tests.support.end_users import CA_FL_TX, FUSION, RETAIL, T583, connect, line_event, service
from tests.support.facilities import company, facility, typed
from tests.support.simulation import Simulation

RENTED = company(facility())


@pytest.fixture
def sim(tmp_path):
    with Simulation(tmp_path, RETAIL, partitions=1) as simulation:
        yield simulation


def billed(sim, period):
    return {s.customer: s.total for s in sim.statements() if s.period == period and s.lines}


def test_a_company_with_no_lines_is_charged_facilities_for_every_month_since_its_first_close(sim):
    sim.configs.use(RENTED)
    assert draft(sim, "2026-10")["ACME"] == "300.00"
    close(sim, "2026-10")
    close(sim, "2026-12")
    assert (billed(sim, "2026-10"), billed(sim, "2026-12")) == (
        {"ACME": "300.00"},
        {"ACME": "600.00"},
    )
    assert audit(sim) == []


def test_only_a_rerating_brings_a_facility_to_a_closed_month_and_the_close_says_so(sim, capsys):
    close(sim, "2026-10")
    sim.configs.use(RENTED)
    sim.publish(connect(T583, "residential"))
    close(sim, "2026-11")
    assert billed(sim, "2026-11") == {"ACME": "300.00", "A": "14.42"}
    assert "`rerate --period 2026-10` bills the difference (ACME)" in capsys.readouterr().err
    rerate(sim, RENTED, "2026-10")
    close(sim, "2026-12")
    assert billed(sim, "2026-12")["ACME"] == "600.00"
    assert "stale_facility" not in capsys.readouterr().err


def test_rerating_one_carrier_brings_no_other_carriers_facilities(sim):
    close(sim, "2026-10")
    both = company(facility(), facility("ZENITH"))
    rerate(sim, both, "2026-10", customer="acme")
    close(sim, "2026-11")
    assert billed(sim, "2026-11") == {"ACME": "600.00", "ZENITH": "300.00"}


def test_a_rerating_takes_back_a_facility_that_has_left_the_file(sim):
    sim.configs.use(company(facility(piu=60, office="ATL")))
    close(sim, "2026-10")
    rerate(sim, RETAIL, "2026-10")
    close(sim, "2026-11")
    assert billed(sim, "2026-11") == {"ACME": "-180.00"}
    assert audit(sim) == []


def test_a_close_stops_at_a_facility_that_was_also_typed_in_until_that_is_voided(sim):
    sim.configs.use(RENTED)
    sim.publish(typed(300, id="by hand"))
    with pytest.raises(OperatingError, match="was not closed"):
        close(sim, "2026-11")
    void(sim, ids=("by hand",))
    close(sim, "2026-11")
    assert billed(sim, "2026-11") == {"ACME": "300.00"}


def test_a_connect_that_arrives_later_is_billed_back_to_a_due_date_in_a_closed_month(sim):
    sim.publish(service(FUSION, "due-date-change", "2026-10-20", line="1", due="2026-10-22"))
    billing.close(sim, "2026-10", accept=True)
    sim.publish(connect(FUSION, "business", on="2026-11-20"))
    close(sim, "2026-11")
    lines = {
        line.period: line.exact_quantity for line in sim.lines() if line.element == "common-line"
    }
    assert lines == {"2026-10": "10", "2026-11": "30"}


def test_a_disconnect_in_the_next_month_cuts_short_a_closed_months_interruption(sim):
    times = {"at": "2026-11-01T03:00:00Z", "until": "2026-11-05T00:00:00Z"}
    sim.publish(connect(CA_FL_TX, "pri"), service(CA_FL_TX, "interruption", line="1", **times))
    close(sim, "2026-10")
    sim.publish(line_event("disconnect", "2026-11-01"))
    close(sim, "2026-11")
    assert (billed(sim, "2026-10"), billed(sim, "2026-11")) == ({"A": "59.47"}, {"A": "1.53"})


def test_a_dry_run_foresees_what_a_new_piu_does_to_a_minimum_period(sim):
    terms = {"customer": "acme", "office": "ATL", "element": "orig-direct", "since": "2026-11-01"}
    unplaced = timed_call(4000 * 60_000, called_number=None)
    sim.publish(unplaced, service(FUSION, "minimum-period", "2026-11-20", account=None, **terms))
    close(sim, "2026-11")
    report = company("[[customers.ACME.factors]]\neffective = 2026-11-01\noriginating_piu = 0\n")
    foreseen = rerate(sim, report, "2026-11", dry_run=True).sums.lines()
    assert foreseen == rerate(sim, report, "2026-11").sums.lines()
    assert [line.quantity for line in foreseen if line.element == "minimum-period"] == [2400]
