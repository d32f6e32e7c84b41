"""November's services and lines as release f78aa90 closed them, and a facility's stored charge.

`first-line-readings/records.jsonl` is all that the release's stages wrote for the cases in
`tests.support.line_cases`, on one partition. Neither sample is ever changed.
"""

from decimal import Decimal
from pathlib import Path

import pytest

from access_rater.history.events import explain_history
from rating.end_user.charges import Issue, record_of
from tests.support.at_rest import audit, close, restored
from tests.support.billing import rerate
from tests.support.company import config_of
from tests.support.end_users import T583, connect, line_event, usf
from tests.support.line_cases import COMPANY, RIGHT
from tests.support.reading import read_now
from topics.formats.stored import unpack

HERE = Path(__file__).parent
TODAYS = config_of(COMPANY + usf("2027-Q1", "38.1"))
BILLED = {
    **{"SERVED": "137.15", "SHORT": "142.64", "LATE": "90.00", "LEASED": "2700.00"},
    **{"DOWN": "57.93", "UP": "23.62", "OREGON": "21.45", "RESELLER": "33.70"},
    **{"GONE": "-4.99", "LONG": "2.17"},
}


@pytest.fixture
def upgraded(tmp_path):
    with restored(HERE / "first-line-readings" / "records.jsonl", tmp_path, TODAYS) as simulation:
        yield simulation


def totals(simulation, *periods):
    found = {}
    for line in simulation.lines():
        if line.period in periods:
            found[line.customer] = found.get(line.customer, 0) + Decimal(line.amount)
    return {customer: str(total) for customer, total in found.items() if total}


def test_a_late_event_has_its_month_worked_out_again_under_the_readings_that_closed_it(upgraded):
    upgraded.publish(connect(T583, "residential", on="2026-10-01"))
    close(upgraded, "2026-12")
    assert totals(upgraded, "2026-10", "2026-11") == BILLED | {"A": "7.21"}
    assert totals(upgraded, "2026-12")["LONG"] == "6.50"  # November has credited all its days
    assert audit(upgraded) == []


@pytest.mark.parametrize("december_first", [False, True])
def test_a_rerating_brings_every_correction_and_changes_no_statement(upgraded, december_first):
    if december_first:
        close(upgraded, "2026-12")
    closed = upgraded.statements()
    for line, name in (("1", "bakery"), ("2", "barber")):  # The release dropped `end_user`.
        upgraded.publish(
            line_event("change", "2026-11-01", line, account="RESELLER", end_user=name)
        )
    rerate(upgraded, TODAYS, "2026-10")
    rerate(upgraded, TODAYS, "2026-11")
    close(upgraded, "2027-01")
    assert totals(upgraded, "2026-10", "2026-11") == RIGHT
    assert totals(upgraded, "2026-12")["LONG"] == "4.33"
    assert upgraded.statements()[: len(closed)] == closed
    assert audit(upgraded) == []


@pytest.mark.parametrize(
    ("subject", "first", "now"),
    [
        ("2026-11/SHORT/1", None, "50,000 less 0 billed as orig-tandem at ATL from 2026-10-25"),
        ("2026-11/GONE/1", "28/30 of a month x -6.50", "4/30 of a month x -6.50"),
        ("case-15", "6,000 dollars x 0.015", "only 1 month has passed"),
    ],
)
def test_explain_shows_a_charge_as_the_release_billed_it_and_as_it_is_now(
    upgraded, subject, first, now
):
    rerate(upgraded, TODAYS, "2026-11")
    records = read_now(explain_history(upgraded, subject))
    *earlier, latest = (" ".join(step.text for step in record.steps) for record in records)
    assert first in earlier[0] if first else earlier == []
    assert now in latest


def test_a_facilitys_stored_charge_opens_with_both_its_parts():
    issue = unpack(bytes.fromhex((HERE / "facilities" / "issue.hex").read_text()), Issue)
    shares = [(s.jurisdiction, s.other_state, s.rate, s.quantity) for s in record_of(issue).shares]
    assert shares == [("interstate", None, "300.00", 18), ("intrastate", "GA", None, 12)]
