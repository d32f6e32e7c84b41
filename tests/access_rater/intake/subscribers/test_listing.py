from decimal import Decimal

import pytest

from tests.support.end_users import FUSION, VA_WV, WORKED_MONTHS, connect, line_event


@pytest.mark.parametrize("case", [name for name in WORKED_MONTHS if "interrupted" not in name])
def test_the_lines_monthly_charges_add_up_to_a_whole_months_bill(office, case):
    events, total = WORKED_MONTHS[case]
    office.send(*events)
    listed = office.listed("2026-11-20")
    assert abs(sum(Decimal(line.monthly) for line in listed) - Decimal(total)) * 100 < len(listed)


def test_a_lines_class_is_that_of_the_day(office):
    office.send(
        connect(VA_WV, "business", "1"),
        connect(VA_WV, "business", "2", on="2026-11-10"),
        line_event("disconnect", "2026-11-20", "2"),
    )
    days = {day: office.listed(f"2026-11-{day}") for day in ("09", "10", "20")}
    assert {day: [x.line_class for x in lines] for day, lines in days.items()} == {
        "09": ["single-line"],
        "10": ["multi-line", "multi-line"],
        "20": ["single-line"],
    }
    assert days["10"][1].charges == {"common-line": "9.20", "arc": "3.00", "fusf": "4.65"}


def test_a_charge_that_cannot_be_worked_out_is_named(office):
    office.send(connect(FUSION, "business"), connect(VA_WV, "business", "2", state="TX"))
    no_factor, no_rate = office.listed("2027-01-01")
    assert "usf_factors for 2027-Q1" in no_factor.problem
    assert "no common-line rate" in no_rate.problem
