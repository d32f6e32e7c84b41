"""A mapped CSV file says which of its columns were used for what."""

from io import BytesIO

from access_rater.sources.layouts import read_opened
from access_rater.sources.opening import Opened
from tests.support.columns import titles_in
from tests.support.switches import source_of


def columns_of(text, settings):
    file = Opened("calls.csv", BytesIO(text.encode()))
    read_opened(file, source_of("csv", settings))
    return titles_in(file.columns)


def test_a_mapping_outranks_a_column_that_has_the_fields_own_name():
    text = (
        "Day,Time,Billed,Duration S,CALLEDNUMBER,Status,Cost\n"
        "2026-11-02,10:00:01,60,65,2125550100,ok,0.01\n"
    )
    settings = """columns = { start_at = ["Day", "Time"], duration_s = "Billed" }
    rules = [{ match.status = "failed", access = false }]"""
    used = {
        "start_at": ["Day", "Time"],
        "duration_s": ["Billed"],
        "called_number": ["CALLEDNUMBER"],
        "match.status": ["Status"],
    }
    alternatives = {"duration_s": ["Duration S"]}
    assert columns_of(text, settings) == (used, alternatives, ["Duration S", "Cost"])


def test_columns_with_no_header_go_by_their_positions():
    settings = "columns = { id = 1, start_at = 3, duration_s = 4 }"
    used = {"id": [1], "start_at": [3], "duration_s": [4]}
    assert columns_of("a,x,2026-11-02 10:00:01,60\n", settings) == (used, {}, [2])
