"""A carrier's facilities, month by month."""

import re
from pathlib import Path

import pytest

from rating.errors import ConfigError
from tests.support.company import config_of
from tests.support.end_users import FUSION, WITH_USF, Bills, service
from tests.support.facilities import company, facility, typed

MONTHS = ("2026-10", "2026-11", "2026-12", "2027-02")
FILED = """
[[tariffs.fusion-fcc1.facilities.entrance-facility.rates]]
section = "5.4.2.A"
effective = 2026-11-01
rate = "150.00"

[[tariffs.fusion-fcc1.facilities.entrance-facility.rates]]
effective = 2026-12-16
rate = "180.00"
"""
GEORGIA = """
[tariff]
name = "georgia"

[facilities.entrance-facility]
rates = [{ section = "G4", effective = 2026-01-01, rate = "500.00" }]
"""


def by_month(*tables, events=()):
    bills = Bills(*events, config=company(*tables), periods=MONTHS)
    return [bills.of("ACME", month).get("entrance-facility") for month in MONTHS]


def november(*tables, files=None):
    lines = Bills(config=company(*tables, files=files)).lines
    return {line.jurisdiction: line.amount for line in lines}


@pytest.mark.parametrize(
    ("terms", "amounts"),
    [
        ({}, ["300.00"] * 4),
        ({"quantity": 3, "effective": "2026-11-16"}, [None, "450.00", "900.00", "900.00"]),
        (
            {"effective": "2026-10-31", "until": "2027-02-14"},
            ["10.00", "300.00", "300.00", "140.00"],
        ),
        ({"notice": "2026-11-10"}, ["300.00", "300.00", "90.00", None]),
        ({"notice": "2026-11-10", "until": "2026-11-15"}, ["300.00", "300.00", "90.00", None]),
        ({"notice": "2026-11-10", "until": "2026-12-20"}, ["300.00", "300.00", "200.00", None]),
        ({"effective": "2026-11-21", "until": "2026-11-25"}, [None, "50.00", None, None]),
        (
            {"effective": "2026-11-21", "until": "2026-11-25", "minimum_days": 30},
            [None, "100.00", "200.00", None],
        ),
    ],
)
def test_a_facility_is_charged_each_month_and_prorated_on_thirty_days(terms, amounts):
    assert by_month(facility(**terms)) == amounts


def test_a_month_in_which_a_facilitys_terms_change_is_still_thirty_days():
    before, after = facility(until="2026-12-15"), facility(effective="2026-12-16", quantity=2)
    assert by_month(before, after)[2] == "450.00"


def test_a_facility_with_no_rate_of_its_own_takes_the_tariffs_of_each_day():
    assert by_month(FILED, facility(rate=None)) == [None, "150.00", "165.00", "180.00"]
    (gap,) = Bills(config=company(FILED, facility(rate=None)), periods=["2026-10"]).gaps
    assert (gap.reason, gap.customer) == ("no_rate", "ACME")


@pytest.mark.parametrize(
    ("terms", "interstate"),
    [
        ({}, "210.00"),
        ({"direction": "originating"}, "240.00"),
        ({"direction": "terminating"}, "180.00"),
        ({"piu": 10}, "30.00"),
        ({"customer": "ZENITH"}, "150.00"),
    ],
)
def test_a_facility_is_split_by_the_piu(terms, interstate):
    assert november(facility(**{"piu": None} | terms)) == {
        "interstate": interstate,
        "intrastate": None,
    }


def test_a_facility_takes_its_offices_report_for_the_whole_month():
    report = (
        '[[customers.ACME.factors]]\neffective = 2026-11-20\noffice = "ATL"\noriginating_piu = 20\n'
    )
    at_office = facility(piu=None, direction="originating", office="ATL")
    assert november(report, at_office)["interstate"] == "60.00"


def test_the_intrastate_part_takes_the_states_tariff_or_its_own_rate():
    state, files = '[intrastate_tariffs]\nGA = "ga.toml"\n', {"ga.toml": GEORGIA}
    split = {"piu": 60, "office": "atl"}
    assert november(state, facility(**split), files=files)["intrastate"] == "200.00"
    own = facility(**split, intrastate_rate="300.00")
    assert november(state, own, files=files) == {"interstate": "180.00", "intrastate": "120.00"}
    bills = Bills(config=company(state, facility(**split), files=files))
    assert [line.state for line in bills.lines] == [None, "GA"]
    assert "intrastate: 12/30 of a month x 500.00 (georgia G4)" in bills.explained


def test_an_intrastate_part_with_no_rate_is_counted_and_pointed_out():
    bills = Bills(config=company(facility(piu=60)))
    assert [(line.quantity, line.amount) for line in bills.lines] == [
        ("0.6", "180.00"),
        ("0.4", None),
    ]
    assert [caution.reason for caution in bills.cautions] == ["no_intrastate_rate"]


def test_a_meet_point_scales_the_mileage_and_nothing_else():
    point = '[[customers.ACME.meet_points]]\noffice = "ATL"\npercent = "25"\n'
    mileage = facility(
        element="direct-trunked-transport-mileage", rate="10.00", miles=12, office="ATL"
    )
    bills = Bills(config=company(point, mileage, facility(office="ATL")))
    assert bills.of("ACME") == {
        "direct-trunked-transport-mileage": "30.00",
        "entrance-facility": "300.00",
    }
    assert "10.00 x 12 miles x 25% (meet point)" in bills.explained


def test_a_facility_whose_due_date_was_changed_too_late_is_billed_from_that_date():
    def moved(on, name="ef-1"):
        fields = {"account": None, "customer": "acme", "facility": name, "due": "2026-11-21"}
        return service(FUSION, "due-date-change", on, **fields)

    installed = facility(effective="2026-12-10")
    assert by_month(installed, events=[moved("2026-11-16")])[1:3] == [None, "220.00"]
    assert by_month(installed, events=[moved("2026-11-17")])[1:3] == ["100.00", "300.00"]
    (gap,) = Bills(moved("2026-11-17", "EF-2"), config=company(installed)).gaps
    assert gap.reason == "unknown_facility"


@pytest.mark.parametrize(
    ("event", "still_charged"),
    [
        (typed(300), ["dedicated-trunk-port"]),  # a whole month
        (typed(150), ["dedicated-trunk-port"]),  # its days
        (typed(120), ["dedicated-trunk-port"]),  # their interstate part
        (typed(17, quantity=2), ["entrance-facility"]),
        (typed(334), []),
        (typed(1, facility="ef-1"), ["dedicated-trunk-port"]),
    ],
)
def test_a_facility_whose_month_was_typed_in_is_left_out_and_named(event, still_charged):
    entrance = facility(effective="2026-11-16", piu=80)
    ports = facility(id="P-1", element="dedicated-trunk-port", rate="17.00", quantity=2)
    bills = Bills(event, config=company(entrance, ports))
    assert sorted(bills.of("ACME")) == [*still_charged, "individual-case"]
    assert [gap.reason for gap in bills.gaps] == ["typed_facility"]


def test_another_typed_amount_is_billed_too_and_pointed_out_unless_it_is_non_recurring():
    config = company(facility())
    doubtful, clear = (
        Bills(typed(75), config=config),
        Bills(typed(300, non_recurring=True), config=config),
    )
    assert (doubtful.total("ACME"), [c.reason for c in doubtful.cautions]) == (
        "375.00",
        ["typed_facility"],
    )
    assert (clear.total("ACME"), clear.cautions, clear.gaps) == ("600.00", [], [])


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ([facility(), facility(id="ef-1", effective="2026-10-01")], "would bill it twice"),
        ([facility(rate=None)], "rate: is missing, and fusion-fcc1 files no rate"),
        ([facility(rate=300.0)], "must be in quotes"),
        ([facility(element="entrance-facilty")], "did you mean 'entrance-facility'"),
        ([facility(element="direct-trunked-transport-mileage")], "miles: is missing"),
        ([facility(miles=3)], "only direct-trunked-transport-mileage is charged by the mile"),
        ([facility(office="LAX")], "office: 'LAX' is unknown"),
        ([facility(notice="2025-11-10")], "is before effective"),
    ],
)
def test_a_mistake_in_a_facility_is_named_by_its_key(tables, message):
    with pytest.raises(ConfigError, match=message):
        company(*tables)


def test_the_manuals_example_comes_to_the_manuals_amounts():
    page = (Path(__file__).parents[3] / "docs" / "company-file.md").read_text(encoding="utf-8")
    page = page.partition("\n## Facilities\n")[2]
    config = config_of(WITH_USF + re.search(r"```toml\n(.*?)```", page, re.S)[1])
    amounts = [line.amount for line in Bills(config=config).lines]
    assert len(amounts) == 4
    assert [amount for amount in amounts if f"${amount}" not in page] == []
