"""Sheets as people save them, and the slips in their mappings."""

from datetime import date

import pytest

from access_rater.intake.subscribers.preview import preview_files
from access_rater.sources import source_named
from access_rater.sources.configuration import load
from rating.errors import ConfigError
from tests.support.columns import titles_in
from tests.support.company import Run, config_of, verdicts
from tests.support.end_users import WITH_USF
from tests.support.subscribers import HEADER, SYNCING, Office, row, text_of
from tests.support.switches import events_in, records_in
from tests.support.workbooks import workbook
from tests.test_docs import example

SHEET = text_of(row(1, lifeline="Y", name="José"), row(2, kind="business"))
MAPPING = """
[sources.subs]
format = "csv"
defaults = { type = "line", action = "connect", tariff = "end-user-ca-fl-tx", state = "TX" }
columns = { at = "Since", account = "Acct", line = "Phone", lifeline = "LL" }
"""
EVENTS = "Since,Acct,Phone,Kind,LL\n2026-10-01,A1,6203410001,residential,Y\n"


def warnings_of(company, folder):
    (path := folder / "carrier.toml").write_text(company)
    return load(path).warnings


@pytest.mark.parametrize(
    "saved",
    [
        SHEET.encode("utf-16"),
        SHEET.replace("\n", "\r\n").encode("cp1252"),
        ("\ufeffSubscribers\n\n" + SHEET.replace(",", ";") + ";;;;;;\n").encode(),
        SHEET.replace("0001,", "0001.0,").replace(",,", ",NaN,").encode(),
    ],
)
def test_a_sheet_reads_the_same_however_it_was_saved(office, saved):
    clean, sheet = office.read(SHEET), office.read(saved)
    assert [r.terms for r in sheet.rows] == [r.terms for r in clean.rows]
    assert (len(sheet.rows), sheet.bad_rows) == (2, [])


def test_a_workbooks_sheet_of_subscribers_is_found_and_read_like_its_csv(office, tmp_path):
    rows = [
        HEADER.split(","),
        ["A1", (6203410001, "(000) 000-0000"), "residential", True, None, None, "José"],
        ["A2", 6203410002, "business"],
    ]
    book = workbook(Notes=[["Who", "When"], ["Ann", "May"]], Subscribers=rows)
    assert office.read(book).rows == office.read(SHEET).rows
    (path := tmp_path / "subs.xlsx").write_bytes(book)
    *_, summary = preview_files([path], source_named(office.config, "subs"), office.config, 1)
    assert summary.endswith("has 2 lines and 0 bad rows")


def test_the_manuals_sheet_is_read_by_the_manuals_source(tmp_path):
    office = Office(tmp_path, WITH_USF + example("subscribers.md", "toml"))
    header, *rows = example("subscribers.md", "csv").splitlines()
    office.sync("2026-10-01", *rows, header=header, name="subscribers")
    assert office.billed() == {"1001": "0.00", "1002": "12.43"}


def test_dates_are_read_in_the_order_that_the_sheet_shows(office):
    days = ["3/4/2019", "12/25/98", "2001-02-03 00:00:00"]
    rows = (f"{row(n)},{day}" for n, day in enumerate(days))
    sheet = office.read(text_of(*rows, header=f"{HEADER},Installed"))
    installed = [date(2019, 3, 4), date(1998, 12, 25), date(2001, 2, 3)]
    assert [r.terms.installed for r in sheet.rows] == installed


@pytest.mark.parametrize(
    ("content", "complaint"),
    [("", "is empty"), ("Acct,Phone\n", "no column for kind"), ("Acct,Kind\n", "named phone")],
)
def test_a_file_that_is_no_sheet_is_refused(office, content, complaint):
    with pytest.raises(ConfigError, match=complaint):
        office.read(content)


def test_a_mapping_that_publish_used_serves_for_a_sync(tmp_path):
    (found,) = Office(tmp_path, WITH_USF + MAPPING).read(EVENTS.replace("2026-10-01", "?")).rows
    assert (found.terms.line, found.terms.lifeline) == ("6203410001", True)


@pytest.mark.parametrize(
    ("right", "slip", "named"),
    [
        ('lifeline = "LL"', 'lifline = "LL"', "columns.lifline"),
        ('state = "TX"', 'state = "TX", resseler = true', "defaults.resseler"),
        ("columns", "values.lifelin = { X = true }\ncolumns", "values.lifelin"),
        ("columns", "rules = [{ match = { LL = 'Y' }, tol_blocked = true }]\ncolumns", "rules[1]"),
        ('lifeline = "LL"', 'subsidy = "Lifeline"', "columns.subsidy"),
    ],
)
def test_a_misspelt_field_in_a_mapping_is_named_and_bills_nothing(tmp_path, right, slip, named):
    office = Office(tmp_path, WITH_USF + MAPPING.replace(right, slip))
    (warning,) = warnings_of(office.company, tmp_path)
    assert named in warning
    events = EVENTS.replace("LL", "Lifeline") if "subsidy" in slip else EVENTS
    (record,) = records_in(events, source_named(office.config, "subs"))
    assert (record.verdict.reason, record.verdict.message) == ("malformed", warning)
    with pytest.raises(ConfigError, match="change it to"):
        office.read(events)


def test_a_name_that_is_like_no_field_is_only_warned_of(tmp_path):
    company = WITH_USF + MAPPING.replace("{ at", '{ remark = "Acct", at')
    config = config_of(company)
    assert "nothing reads it" in warnings_of(company, tmp_path)[0]
    (record,) = records_in(EVENTS, source_named(config, "subs"))
    assert verdicts(Run(config).rate(record.body)) == ["rated"]


def test_a_data_frames_empty_cell_takes_the_default_and_is_no_account():
    source = source_named(config_of(WITH_USF + MAPPING.replace('"csv"', '"json"')), "subs")
    record = '{"Since": "2026-10-01", "Phone": 6203410001.0, "kind": "business", %s}\n'
    cells = '"Acct": 7.0, "LL": NaN, "tariff": "nan"', '"Acct": NaN', '"Acct": Infinity'
    good, *bad = events_in("".join(record % some for some in cells), source)
    assert (good["account"], good["tariff"], "lifeline" in good) == (
        "7",
        "end-user-ca-fl-tx",
        False,
    )
    assert [problem.reason for problem in bad] == ["malformed", "malformed"]


def test_check_names_every_bad_row_of_a_sheet(tmp_path):
    config, path = config_of(SYNCING), tmp_path / "subs.csv"
    rows = *map(row, range(9)), row(9, lifeline="Y"), row(10, account="NaN")
    path.write_text(text_of(*rows, header=HEADER.replace("Lifeline", "Lifline")))
    source = source_named(config, "subs")
    *_, ignored, misspelt, nameless, summary = preview_files([path], source, config, 1)
    assert ignored.endswith("ignored names: Lifline")
    assert ":11: bad row (account A9, line 6203410009): 'lifline' is no field" in misspelt
    assert ":12: bad row (account NAN" in nameless
    assert summary.endswith("has 9 lines and 2 bad rows")


def test_a_sheet_says_which_columns_it_used(office):
    sheet = office.read("Acct,Account,Phone,Kind,Route\nA1,77,6203410001,residential,4\n")
    used = {"account": ["Acct"], "line": ["Phone"], "kind": ["Kind"]}
    assert titles_in(sheet.columns) == (used, {"account": ["Account"]}, ["Account", "Route"])
