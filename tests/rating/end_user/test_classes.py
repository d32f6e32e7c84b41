"""A line's class, day by day."""

import pytest

from tests.support.end_users import (
    CA_FL_TX,
    FUSION,
    T583,
    VA_WV,
    Bills,
    bill,
    connect,
    line_event,
    lines,
)

ALL_MONTH = "1-30"


def test_the_oldest_line_at_a_location_is_primary_whoever_subscribes():
    bills = Bills(
        connect(VA_WV, "residential", "new", "2026-09-02"),
        connect(VA_WV, "residential", "old", "2026-09-01", account="B", location="1  MAIN st"),
        connect(VA_WV, "residential", "elsewhere", "2026-09-03", location="2 Main St"),
    )
    assert bills.classes == {
        "OLD": {"primary": ALL_MONTH},
        "NEW": {"non-primary": ALL_MONTH},
        "ELSEWHERE": {"primary": ALL_MONTH},
    }


@pytest.mark.parametrize("claim", [{"primary": True}, {"installed": "1999-05-01"}])
def test_a_designated_or_longer_installed_line_comes_before_one_connected_earlier(claim):
    bills = Bills(
        connect(VA_WV, "residential", "1"),
        connect(VA_WV, "residential", "2", "2026-10-01", **claim),
    )
    assert bills.classes == {"1": {"non-primary": ALL_MONTH}, "2": {"primary": ALL_MONTH}}


def test_when_the_primary_line_disconnects_the_oldest_remaining_takes_over():
    homes = [connect(VA_WV, "residential", str(n), f"2026-09-0{n}") for n in (1, 2, 3)]
    assert Bills(*homes, line_event("disconnect", "2026-11-11")).classes == {
        "1": {"primary": "1-10"},
        "2": {"non-primary": "1-10", "primary": "11-30"},
        "3": {"non-primary": ALL_MONTH},
    }


def test_a_line_that_moves_is_the_newest_at_its_new_location():
    bills = Bills(
        connect(VA_WV, "residential", "1", "2020-01-01", location="2 Main St"),
        connect(VA_WV, "residential", "2"),
        line_event("change", "2026-11-21", location="1 Main St"),
    )
    assert bills.classes["1"] == {"primary": "1-20", "non-primary": "21-30"}


def test_lines_with_no_location_share_one_only_within_their_account():
    homes = lines(2, VA_WV, "residential", location=None)
    bills = Bills(*homes, connect(VA_WV, "residential", "3", account="B", location=None))
    assert [list(bills.classes[line]) for line in "123"] == [
        ["primary"],
        ["non-primary"],
        ["primary"],
    ]


def test_a_second_business_line_makes_both_multi_line_from_its_first_day():
    bills = Bills(connect(CA_FL_TX, "business"), connect(CA_FL_TX, "pbx-trunk", "2", "2026-11-16"))
    assert bills.classes == {
        "1": {"single-line": "1-15", "multi-line": "16-30"},
        "2": {"multi-line": "16-30"},
    }
    assert bills.of() == {"common-line": "12.45", "arc": "4.25"}


@pytest.mark.parametrize(
    ("other", "expected"),
    [
        ({"kind": "business", "state": "FL"}, "single-line"),
        ({"kind": "business", "account": "B"}, "single-line"),
        ({"kind": "residential"}, "single-line"),
        ({"kind": "remote-call-forwarding"}, "single-line"),
        ({"kind": "bri"}, "single-line"),
        ({"kind": "pri"}, "multi-line"),
        ({"kind": "centrex"}, "multi-line"),
        ({"kind": "payphone"}, "multi-line"),
    ],
)
def test_only_the_accounts_business_services_in_the_state_are_counted(other, expected):
    bills = Bills(connect(CA_FL_TX, "business"), connect(CA_FL_TX, line="2", **other))
    assert bills.classes["1"] == {expected: ALL_MONTH}


def test_a_lone_pay_telephone_is_multi_line_and_a_lone_centrex_line_is_centrex():
    assert bill(connect(T583, "payphone")) == {
        "common-line": "5.41",
        "arc": "2.63",
        "fusf-line": "3.53",
    }
    assert bill(connect(T583, "centrex")) == {
        "common-line": "5.41",
        "arc": "2.63",
        "fusf-line": "0.39",
    }


@pytest.mark.parametrize(("tariff", "second"), [(T583, "primary"), (VA_WV, "non-primary")])
def test_dormitory_lines_are_residential_and_all_primary_only_where_the_tariff_says(tariff, second):
    classes = Bills(*lines(2, tariff, "centrex-dormitory")).classes
    assert classes == {"1": {"primary": ALL_MONTH}, "2": {second: ALL_MONTH}}


@pytest.mark.parametrize(
    ("kind", "fields", "charged_under"),
    [
        ("remote-call-forwarding", {}, [FUSION]),
        ("radio-carrier", {}, [CA_FL_TX, FUSION]),
        ("radio-carrier", {"administrative": True}, [T583, VA_WV, CA_FL_TX, FUSION]),
        ("long-distance-only", {}, [FUSION]),
    ],
)
def test_each_filing_exempts_its_own_kinds_of_line(kind, fields, charged_under):
    tariffs = (T583, VA_WV, CA_FL_TX, FUSION)
    assert [t for t in tariffs if bill(connect(t, kind, **fields))] == charged_under
