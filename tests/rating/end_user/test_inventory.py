"""From a line's events to the days that it is charged for."""

from itertools import permutations

import pytest

from tests.support.company import verdicts
from tests.support.end_users import (
    CA_FL_TX,
    FUSION,
    T583,
    Bills,
    bill,
    connect,
    line_event,
    service,
)

HOME = connect(CA_FL_TX, "residential", on="2026-01-05")


def common_line(*events, period):
    return bill(*events, periods=[period]).get("common-line")


@pytest.mark.parametrize("period", ["2026-02", "2026-10", "2026-11"])
def test_a_whole_calendar_month_is_one_month_even_if_the_line_changes_in_it(period):
    assert common_line(HOME, period=period) == "6.50"
    assert (
        common_line(HOME, line_event("change", f"{period}-15", pic="acme"), period=period) == "6.50"
    )


@pytest.mark.parametrize(
    ("on", "amount"),
    [
        ("2026-11-16", "3.25"),
        ("2026-10-02", "6.50"),
        ("2026-10-31", "0.22"),
        ("2026-02-02", "5.85"),
    ],
)
def test_part_of_a_month_is_its_days_over_thirty(on, amount):
    assert common_line(connect(CA_FL_TX, "residential", on=on), period=on[:7]) == amount


def test_the_day_of_a_disconnection_is_not_charged():
    assert common_line(HOME, line_event("disconnect", "2026-11-16"), period="2026-11") == "3.25"
    assert common_line(HOME, line_event("disconnect", "2026-11-01"), period="2026-11") is None


def test_days_are_those_of_the_companys_time_zone():
    late_on_the_30th = connect(CA_FL_TX, "residential", at="2026-12-01T04:59:00Z")
    assert common_line(late_on_the_30th, period="2026-11") == "0.22"


def test_events_of_one_instant_give_one_bill_in_any_order():
    again = [
        line_event("change", "2026-11-16", lifeline=True),
        line_event("disconnect", "2026-11-16"),
        connect(CA_FL_TX, "business", on="2026-11-16"),
    ]
    for events in permutations([HOME, *again]):
        assert bill(*events) == {"common-line": "6.50", "arc": "1.25"}


def test_an_account_is_one_customer_however_it_is_spelled():
    first = connect(T583, "business", account="Acct-7")
    bills = Bills(
        first, first | {"account": " ACCT-7"}, connect(T583, "business", "2", account="acct-7")
    )
    assert verdicts(bills.outcomes) == ["rated", "duplicate", "rated"]
    assert {line.customer for line in bills.lines} == {"ACCT-7"}
    assert bills.total("ACCT-7") == "23.14"


def test_an_accepted_line_event_is_rated_with_no_amount():
    (record,) = Bills(HOME).outcomes
    assert (record.amount, record.office, record.shares) == (None, None, [])
    assert record.key == f"2026-01/line//{HOME['id']}"


@pytest.mark.parametrize(
    ("stray", "message"),
    [
        (line_event("change", "2026-11-10", "2"), "on 2026-11-10 finds the line not connected"),
        (line_event("disconnect", "2026-11-10", "2"), "not connected"),
        (line_event("resume", "2026-11-10"), "not suspended"),
        (connect(CA_FL_TX, "business", on="2026-11-10"), "already connected"),
        (line_event("suspend", "2026-03-10", "2"), "not connected"),
    ],
)
def test_an_impossible_event_is_named_and_the_rest_is_billed(stray, message):
    bills = Bills(HOME, stray)
    (gap,) = bills.gaps
    assert (gap.reason, gap.customer, gap.line) == ("impossible_history", "A", stray["line"])
    assert message in gap.message
    assert stray["id"] in gap.message
    assert bills.of() == {"common-line": "6.50"}


def test_an_old_impossible_event_is_no_longer_reported_once_it_cannot_matter():
    strays = line_event("change", "2025-03-10"), line_event("disconnect", "2026-03-10", "2")
    assert Bills(HOME, *strays).gaps == []


@pytest.mark.parametrize(
    ("event", "reason", "message"),
    [
        (
            connect(T583, "business", account="acme"),
            "account_is_carrier",
            "'ACME' is a carrier's id",
        ),
        (connect("no-such", "business"), "unknown_tariff", "none of end-user-ca-fl-tx"),
        (connect(FUSION, "business", territory="atnt"), "no_rate", "no territory 'atnt'"),
        (connect(FUSION, "business", region="east"), "no_rate", "no region 'east'"),
        (connect(T583, None), "malformed", "kind is missing"),
        (connect(T583, "boat"), "malformed", "kind must be"),
        (connect(T583, "business", state="Georgia"), "malformed", "state must be a postal code"),
        (
            connect(T583, "business", account="a\0b"),
            "malformed",
            "account must be up to 64 printable",
        ),
        (connect(T583, "business", line="9" * 65), "malformed", "line must be up to 64"),
        (
            connect(T583, "business", lnp_capable="9999-01-01"),
            "malformed",
            "lnp_capable is not between",
        ),
        (connect(T583, "business", on="2027-01-01"), "future_dated", "over a day from now"),
        (line_event("suspend", "2026-11-01", suspension_percent=101), "malformed", "from 0 to 100"),
        (service(FUSION, "expedite", account=None), "malformed", "account or customer is missing"),
        (service(FUSION, "expedite", quantity=1.5), "malformed", "be whole"),
        (service(FUSION, "expedite", quantity=0), "malformed", "at least 1"),
        (service(FUSION, "outage-credit", amount="-5"), "malformed", "amount must be from 0"),
        (service(FUSION, "outage-credit", amount="0.001"), "malformed", "at most 2 decimals"),
        (service(FUSION, "cancellation", since="2026-12-01"), "malformed", "since is after at"),
        (
            service(CA_FL_TX, "interruption", until="2026-11-01T00:00:00Z"),
            "malformed",
            "until must",
        ),
    ],
)
def test_an_event_that_cannot_be_taken_is_suspended_with_its_cause(event, reason, message):
    (outcome,) = Bills(event).outcomes
    assert outcome.reason == reason
    assert message in outcome.message
