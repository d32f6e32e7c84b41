"""November as release f78aa90 closed it, when each spelling of a number was a line.

`capture_spellings.py` made `line-spellings/records.jsonl` from `events.jsonl` beside it.
`synced.hex` is a fact that a sync made, as this release stores it. None is ever changed.
"""

import json
from collections import Counter
from datetime import date
from decimal import Decimal
from pathlib import Path

import pytest

from access_rater.history.events import explain_history
from access_rater.history.line_tables import read_history
from rating.editions import Edition
from rating.end_user.history import Fact
from rating.end_user.inventory import synced_by
from rating.inputs import Origin
from tests.support import billing
from tests.support.at_rest import audit, close, restored
from tests.support.end_users import CA_FL_TX, RETAIL, connect, line_event
from tests.support.reading import read_now
from tests.support.subscribers import Office, actions, row
from topics.formats.stored import unpack

SAMPLE = Path(__file__).parent / "line-spellings"
EVENTS = [json.loads(line) for line in (SAMPLE / "events.jsonl").read_text().splitlines()]
BILLED = {"TWICE": "13.50", "ONCE": "6.07"} | dict.fromkeys(
    ["MENDED", "ENDED", "N/A", "SLIP"], "6.50"
)
END_NOBODYS = line_event("disconnect", "2026-12-01", "6203410005", account="n/a")


@pytest.fixture
def upgraded(tmp_path):
    with restored(SAMPLE / "records.jsonl", tmp_path, RETAIL) as simulation:
        yield simulation


def totals(simulation, period):
    found = Counter()
    for line in simulation.lines():
        found[line.customer] += Decimal(line.amount) if line.period == period else 0
    return {customer: str(total) for customer, total in found.items() if total}


def test_the_releases_events_are_duplicates_when_they_are_sent_again(upgraded):
    upgraded.publish(*EVENTS)
    assert upgraded.counts() == {"rated": len(EVENTS), "skipped/duplicate": len(EVENTS)}


def test_the_next_month_bills_each_number_once_and_the_closed_one_stays(upgraded):
    closed = upgraded.statements()
    upgraded.publish(END_NOBODYS)
    close(upgraded, "2026-12")
    assert totals(upgraded, "2026-12") == dict.fromkeys(["TWICE", "MENDED", "ONCE", "SLIP"], "6.50")
    assert totals(upgraded, "2026-11") == BILLED
    assert upgraded.statements()[: len(closed)] == closed
    assert audit(upgraded) == []
    (record,) = read_now(explain_history(upgraded, "2026-11/TWICE/1"))
    assert "(620) 341-0001: primary" in " ".join(step.text for step in record.steps)


def test_an_account_that_names_nobody_is_left_out_from_now_on(upgraded):
    billing.close(upgraded, "2026-12", accept=True)
    assert "N/A" not in totals(upgraded, "2026-12")


def test_a_late_event_finds_its_line_in_a_closed_month_under_every_old_spelling(upgraded):
    upgraded.publish(
        line_event("disconnect", "2026-11-16", "6203410001", account="TWICE"),
        line_event("change", "2026-10-20", "6203410002", account="MENDED", lifeline=True),
        connect(CA_FL_TX, "residential", "6203410003", account="ONCE"),
    )
    billing.close(upgraded, "2026-12", accept=True)
    still = {name: total for name, total in BILLED.items() if name != "MENDED"}
    assert totals(upgraded, "2026-11") == still | {"TWICE": "6.75"}
    assert "TWICE" not in totals(upgraded, "2026-12")


def test_a_rerating_gives_back_the_second_spelling(upgraded):
    billing.rerate(upgraded, RETAIL, "2026-11")
    right = {name: total for name, total in BILLED.items() if name != "N/A"}
    assert totals(upgraded, "2026-11") == right | {"TWICE": "6.50", "ENDED": "3.25"}
    assert audit(upgraded) == []


@pytest.mark.parametrize("file", ["subscribers.csv", "by-hand.jsonl"])
def test_a_sync_takes_over_the_lines_of_a_sheet_that_the_release_published(
    upgraded, tmp_path, file
):
    office = Office(tmp_path)
    office.history = read_now(read_history(upgraded, {}))[0]
    origins = {(e["account"].upper(), e["id"]): [Origin(file=file)] for e in EVENTS}
    sheet = row(1, "TWICE"), row(2, "MENDED"), row(5, "REAL"), row(6, "SLIP", lifeline="Y")
    found = office.sync("2026-12-01", *sheet, origins=origins)
    taken = [("disconnect", "ONCE"), ("disconnect", "N/A"), ("connect", "REAL"), ("change", "SLIP")]
    assert actions(found) == (taken if file.endswith(".csv") else [])
    later = office.sync("2026-12-10", *sheet[1:])
    assert actions(later) == ([("disconnect", "TWICE")] if file.endswith(".csv") else [])


def test_a_syncs_stored_fact_opens():
    fact = unpack(bytes.fromhex((SAMPLE / "synced.hex").read_text()), Fact)
    assert (synced_by(fact.event), fact.event.clear) == ("subs", "lifeline pic")
    assert (fact.edition, fact.event.at.date()) == (Edition.SECOND, date(2026, 11, 1))
