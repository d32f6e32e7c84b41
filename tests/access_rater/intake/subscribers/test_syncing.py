"""What a sheet changes, and what the month then costs. A home's first line is $6.50."""

import random
from datetime import UTC, date, datetime

import pytest

from rating.bills.subscribers import subscriber_of
from rating.end_user.days import Month
from rating.inputs import Origin
from rating.subscribers.comparison import compare
from tests.support.end_users import CA_FL_TX, connect, line_event
from tests.support.subscribers import HEADER, SYNCING, Office, actions, row, source, text_of

OCTOBER, NOVEMBER = "2026-10-01", "2026-11-01"


def test_next_months_sheet_connects_changes_and_disconnects(office):
    office.sync(OCTOBER, row(1), row(2), row(3))
    sheet = row(1), row(2, lifeline="Y"), row(4)
    found = office.sync(NOVEMBER, *sheet)
    assert actions(found) == [("change", "A2"), ("disconnect", "A3"), ("connect", "A4")]
    assert office.billed("2026-10") == {"A1": "6.50", "A2": "6.50", "A3": "6.50"}
    assert office.billed() == {"A1": "6.50", "A2": "0.00", "A4": "6.50"}
    again = office.sync(NOVEMBER, *sheet)
    assert again.changes == again.marks == []


def test_a_cell_that_is_now_blank_takes_its_term_away(office):
    both = {"account": "A1", "location": "1 Oak"}
    office.sync(OCTOBER, row(1, lifeline="Y", pic="0901", **both), row(2, location="1 Oak"))
    (change,) = office.sync(NOVEMBER, row(1), row(2, location="1 Oak")).changes
    assert change.event.clear == "location lifeline pic"
    assert office.billed("2026-10") == {"A1": "0.00", "A2": "7.00"}
    assert office.billed() == {"A1": "6.50", "A2": "6.50"}
    assert [line.pic for line in office.listed(NOVEMBER)] == [None, None]


def test_another_spelling_of_the_same_terms_changes_nothing(office):
    office.sync(OCTOBER, row(1, pic="0901", lifeline="N"), row(2, pic="none"))
    respelled = "a1,(620) 341-0001,Residential,,901,nan,", "A2,+1 620.341.0002,residential,0,,,"
    assert office.sync(NOVEMBER, *respelled).changes == []


def test_a_term_that_has_no_column_stays_and_is_pointed_out(office):
    office.sync(OCTOBER, row(1, lifeline="Y"))
    found = office.sync(NOVEMBER, "A1,6203410001,residential", header="Acct,Phone,Kind")
    assert (found.changes, found.unspoken) == ([], {"lifeline": 1})


def test_a_line_that_moves_to_another_account_is_billed_once_for_each_day(office):
    office.sync(OCTOBER, row(1))
    found = office.sync("2026-11-16", row(1, account="B"))
    assert actions(found) == [("disconnect", "A1"), ("connect", "B")]
    assert office.billed() == {"A1": "3.25", "B": "3.25"}


@pytest.mark.parametrize("respelled", ["1001", "1 001", "1.001"])
def test_an_account_that_a_spreadsheet_has_respelled_is_no_move(office, respelled):
    office.sync(OCTOBER, row(1, account="001001"))
    sheet = row(1, account=respelled), row(2, account=respelled)
    found = office.sync(NOVEMBER, *sheet)
    assert (found.changes, [bad.row for bad in found.bad_rows]) == ([], [2, 3])
    assert len(office.sync(NOVEMBER, *sheet, take_over=True).changes) == 3


@pytest.mark.parametrize("seed", range(12))
def test_the_last_sheet_of_a_day_bills_as_if_it_had_been_the_only_one(tmp_path, seed):
    chance = random.Random(seed)
    company = SYNCING + "[tariffs.end-user-ca-fl-tx.lines]\nminimum_days = 30\n"

    def sheet():
        return [
            row(
                n,
                account=chance.choice("AAAB"),
                kind=chance.choice(["residential"] * 3 + ["business"]),
                lifeline=chance.choice(["Y", ""]),
                location=chance.choice(["1 Oak", "1 Oak", ""]),
            )
            for n in range(5)
            if chance.random() < 0.8
        ]

    first, second, right, wrong = sheet(), sheet(), sheet(), sheet()
    corrected, plain = Office(tmp_path, company), Office(tmp_path, company)
    for office, sheets in ((corrected, [right, wrong, right, sheet(), right]), (plain, [right])):
        office.sync("2026-09-01", *first)
        office.sync("2026-10-25", *second)
        for rows in sheets:
            office.sync("2026-11-11", *rows)
        assert office.sync("2026-11-11", *right).changes == []
    assert corrected.billed() == plain.billed()
    assert corrected.listed("2026-11-11") == plain.listed("2026-11-11")


def test_lines_of_other_sources_and_of_events_are_never_touched_or_billed_twice(office):
    office.send(
        *(
            connect(CA_FL_TX, "residential", f"620341000{n}", account=f"H{n}", location=None)
            for n in (1, 2)
        )
    )
    office.sync(OCTOBER, row(3), row(4), name="other")
    found = office.sync(NOVEMBER, row(1, account="H1", lifeline="Y"), row(3, account="B"), row(5))
    assert actions(found) == [("connect", "A5")]
    assert [(left.row, "--take-over" in left.message) for left in found.left_alone] == [
        (2, True),
        (3, True),
    ]
    assert office.billed() == dict.fromkeys(["H1", "H2", "A3", "A4", "A5"], "6.50")


def test_a_source_takes_over_only_the_lines_that_its_sheet_lists(office):
    office.sync(OCTOBER, row(1), row(2), row(3), name="other")
    found = office.sync(NOVEMBER, row(1), row(2, account="B"), take_over=True)
    assert actions(found) == [("disconnect", "A2"), ("connect", "B")]
    assert actions(office.sync("2026-11-02", row(3), name="other")) == []
    assert actions(office.sync("2026-11-16", row(2, account="B"))) == [("disconnect", "A1")]


def test_lines_that_publish_loaded_for_the_source_are_its_own(office):
    events = [connect(CA_FL_TX, "residential", f"620341000{n}", account=f"A{n}") for n in (1, 2)]
    office.send(*events)
    origins = {
        (event["account"], event["id"]): [Origin(file="old.csv", source=name)]
        for event, name in zip(events, ("subs", "other"), strict=True)
    }
    assert actions(office.sync(NOVEMBER, row(3), origins=origins)) == [
        ("disconnect", "A1"),
        ("connect", "A3"),
    ]


@pytest.mark.parametrize(
    ("id_", "is_own"), [("9f" * 16, True), ("(620) 341-0001", True), ("ticket-7", False)]
)
def test_a_file_with_no_source_is_the_sheets_only_if_a_mapping_made_its_ids(office, id_, is_own):
    office.send(connect(CA_FL_TX, "residential", "6203410001", account="A1", id=id_))
    origins = {("A1", id_): [Origin(file="old.csv")]}
    found = office.sync(NOVEMBER, row(1, lifeline="Y"), origins=origins)
    assert actions(found) == [("change", "A1")] * is_own


def test_events_between_sheets_stand_until_a_sheet_says_otherwise(office):
    office.sync(OCTOBER, row(1), row(2))
    office.send(
        line_event("disconnect", OCTOBER, "6203410001", account="A1"),
        line_event("suspend", "2026-10-10", "6203410002", account="A2", suspension_percent=50),
    )
    assert office.sync(OCTOBER, row(1), row(2)).changes == []
    assert actions(office.sync(NOVEMBER, row(1), row(2))) == [("connect", "A1")]
    assert office.billed() == {"A1": "6.50", "A2": "3.25"}


def test_a_sheet_makes_no_later_event_impossible(office):
    office.sync(OCTOBER, row(1))
    office.send(
        line_event("disconnect", "2026-11-16", "6203410001", account="A1"),
        connect(CA_FL_TX, "residential", "6203410002", "2026-11-16", account="B"),
    )
    found = office.sync(NOVEMBER, row(2))
    assert found.changes == []
    assert ["void" in left.message for left in found.left_alone] == [True, True]
    assert office.billed() == {"A1": "3.25", "B": "3.25"}


def test_a_status_column_suspends_resumes_and_disconnects(tmp_path):
    codes = 'values.action = { Active = "connect", Away = "suspend", Gone = "disconnect" }'
    office = Office(tmp_path, SYNCING + source("status", codes))
    options = {"header": f"{HEADER},Action,Suspension percent", "name": "status"}
    office.sync(OCTOBER, row(1) + ",Away,50", row(2) + ",Active,", row(3) + ",Active,", **options)
    sheet = row(1) + ",Active,", row(2) + ",Away,50", row(3) + ",Gone,", row(4) + ",Gone,"
    found = office.sync("2026-11-16", *sheet, **options)
    assert actions(found) == [("resume", "A1"), ("suspend", "A2"), ("disconnect", "A3")]
    assert office.billed() == {"A1": "4.88", "A2": "4.88", "A3": "3.25"}
    assert office.sync("2026-11-16", *sheet, **options).changes == []


def test_rows_that_agree_count_once_and_rows_that_differ_change_nothing(office):
    office.sync(OCTOBER, row(1), row(2), row(3))
    twice = row(1), row(1), row(2), row(2, lifeline="Y"), row(3, account="B"), row(3, account="C")
    found = office.sync(NOVEMBER, *twice)
    assert (found.changes, found.repeats) == ([], 1)
    assert [bad.message for bad in found.bad_rows] == [
        "row 5 has this line too, with another lifeline. Keep one",
        "row 7 has this line too, with another account. Keep one",
    ]


@pytest.mark.parametrize(
    ("bad", "ends_the_other"),
    [
        (row(1, lifeline="maybe"), True),
        (row(1, kind=""), True),
        (row(1, account="n/a"), True),
        (",6203410001,residential,,,,", True),
        ("A1,6.20341E+09,residential,,,,", True),
        ("A1,,residential,,,,", True),
        ("#REF!,#REF!,residential,,,,", False),
        ("A1,6203410001,residential,,,12 Oak St, Apt 2,Ann", False),
        ('"A1,6203410001,residential,,,,', False),
    ],
)
def test_a_bad_row_never_disconnects_its_subscriber(office, bad, ends_the_other):
    office.sync(OCTOBER, row(1), row(2), row(3))
    found = office.sync(NOVEMBER, bad, row(3, lifeline="Y"))
    assert [remark.row for remark in found.bad_rows] == [2]
    assert actions(found) == [("disconnect", "A2")] * ends_the_other + [("change", "A3")]


@pytest.mark.parametrize(
    ("lines", "kept", "drastic"),
    [(100, 80, False), (100, 79, True), (210, 189, False), (209, 188, True), (2, 0, True)],
)
def test_a_sheet_is_drastic_past_a_tenth_and_twenty_or_with_no_rows(office, lines, kept, drastic):
    office.sync(OCTOBER, *map(row, range(lines)))
    assert office.sync(NOVEMBER, *map(row, range(kept))).is_drastic is drastic


def test_a_bill_has_the_name_and_address_of_the_latest_sheet(office):
    header = f"{HEADER},Address,City,Zip"
    office.sync(OCTOBER, row(1, name="Ann") + ",1 Oak,Waco,06701", header=header)
    assert office.sync(NOVEMBER, row(1) + ",1 Oak,Waco,6701", header=header).changes == []
    office.sync(NOVEMBER, row(1, name="Ann Lee") + ",1 Oak,Waco,76701", header=header)
    month = Month("2026-11", office.config.company.timezone)
    found = subscriber_of(office.history.lines["A1"], month, datetime(2026, 12, 2, tzinfo=UTC))
    assert (found.name, found.address) == ("Ann Lee", ("1 Oak", "Waco, TX 76701"))


def test_a_sync_that_was_voided_is_sent_again_under_new_ids(office):
    given = office.read(text_of(row(1))), office.history, date(2026, 11, 1), UTC
    (first,), (same,) = compare(*given).changes, compare(*given).changes
    (anew,) = compare(*given, used_ids={first.event.id}).changes
    assert first.event.id == same.event.id != anew.event.id
