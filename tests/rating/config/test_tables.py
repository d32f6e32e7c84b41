from itertools import count

import pytest

from rating.config.columns import Field, Several
from rating.config.headers import find_header
from rating.config.rate_sheets.cells import FIELDS, heading
from rating.config.rate_sheets.rows import COLUMNS, MARK_COLUMNS, PLACE_COLUMNS, rate_table
from rating.config.spreadsheets import factor_table, office_table
from rating.config.tables import find_table
from rating.errors import ConfigError
from tests.support.columns import titles_in

PAYERS = "Name,Payer,Customer,Sum\nAcme Inc,ACME,,1\nZenith Co,,,2\n"


def payers(*how):
    field = Field("who", ("customer", "payer", "name"), *how)
    return find_table(PAYERS, "payers.csv", [field], needed=("sum",))


@pytest.mark.parametrize(
    ("wanted", "line", "unread"), [("3", 3, 4), ("10", 10, 11), ("11", None, 11)]
)
def test_the_header_is_looked_for_in_ten_rows_and_no_more_are_read(wanted, line, unread):
    rows = ((number, [str(number)]) for number in count(1))
    header = find_header(rows, lambda cells: wanted in cells)
    assert (header and header.line, next(rows)[0]) == (line, unread)


@pytest.mark.parametrize(
    ("how", "cells", "used", "alternatives", "left"),
    [
        ([Several.LIKELIEST], ["ACME", ""], ["Payer"], ["Name"], ["Name", "Customer", "Sum"]),
        ([Several.FIRST_FILLED], ["ACME", "Zenith Co"], ["Payer", "Name"], [], ["Customer", "Sum"]),
        (
            [Several.LIKELIEST, ("name",)],
            ["Acme Inc", "Zenith Co"],
            ["Name"],
            ["Payer"],
            ["Payer", "Customer", "Sum"],
        ),
    ],
    ids=["likeliest", "first-filled", "named"],
)
def test_a_field_is_read_from_the_columns_that_are_reported(how, cells, used, alternatives, left):
    table = payers(*how)
    assert [table.cell(row, "who") for row in table.rows] == cells
    others = {"who": alternatives} if alternatives else {}
    assert titles_in(table.columns) == ({"who": used}, others, left)
    assert [column.title for column in table.columns.left if column.is_empty] == ["Customer"]


def test_columns_that_must_agree_refuse_a_row_in_which_they_differ():
    with pytest.raises(ConfigError, match="line 2: who: is given twice, with different values"):
        payers(Several.MUST_AGREE)


def test_a_rate_sheet_says_which_columns_it_used():
    text = "Rates\nRate Element,Price,Rate,Effective Date,Rate ¢,Notes\nLNP query,1,,1/1/26,100,x\n"
    used = {"element": ["Rate Element"], "rate": ["Rate", "Price"], "from": ["Effective Date"]}
    assert titles_in(rate_table(text, "rates.csv").columns) == (used, {}, ["Rate ¢", "Notes"])


def test_every_column_of_a_rate_sheet_is_a_declared_field():
    assert [field.name for field in FIELDS] == [*COLUMNS, *PLACE_COLUMNS, *MARK_COLUMNS]
    assert [heading(title) for title in ("Effective Date", "Rate ¢")] == ["from", "rate_cents"]


def test_the_tables_of_offices_and_factors_say_which_columns_they_used():
    offices = office_table("Office;Name;State;Tandem Owner\nDEN;Denver;CO;company\n", "o.csv")
    used = {"office": ["Office"], "state": ["State"], "tandem_owner": ["Tandem Owner"]}
    assert titles_in(offices.columns) == (used, {}, ["Name"])
    factors = factor_table("Customer,Effective,PVU,Notes\nACME,2026-10-01,5,late\n", "f.csv")
    used = {"customer": ["Customer"], "effective": ["Effective"], "pvu": ["PVU"]}
    assert titles_in(factors.columns) == (used, {}, ["Notes"])
