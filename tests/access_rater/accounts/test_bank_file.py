import pytest

from access_rater.accounts.bank_file import read_bank_file
from rating.errors import ConfigError
from tests.support.columns import titles_in

HEAD = "customer,amount,date,reference\n"
CLEAN = HEAD + "ACME,1234.50,2025-11-20,1042\nCafé,7.00,2025-11-05,A-7\n"
EXPECTED = [("ACME", "1234.50", "2025-11-20", "1042"), ("Café", "7.00", "2025-11-05", "A-7")]


@pytest.fixture
def read(tmp_path):
    def read(content, kind="payment", order=None, **columns):
        path = tmp_path / "bank.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        requests = read_bank_file(path, kind, columns, order).requests
        return [(r.customer, str(r.amount), str(r.day), r.reference) for r in requests]

    return read


@pytest.mark.parametrize(
    "content",
    [
        CLEAN.encode("utf-8-sig"),
        CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
        CLEAN.encode("cp1252"),
        "Payer;Deposit;Value Date;Ref\nACME;1.234,50;20.11.2025;1042\nCafé;7;05.11.2025;A-7\n",
        "Deposits for November\n\n"
        "Posting Date,Account,Name,Debit,Credit,Check #,Transaction ID,Balance\n"
        '11/20/2025 12:00:00 AM,000123,ACME,,"$1,234.50",1042.0,T1,9000.00\n'
        "11/21/2025,000123,Bank fee,15.00,,,T2,8985.00\n"
        "11/5/25,000123,Café,0.00,7.00 USD,,A-7,8992.00\n"
        ',,,,,,,\nTotal,,,15.00,"1,241.50",,,\n',
    ],
    ids=["marked", "unicode-text", "windows", "european", "statement"],
)
def test_a_file_as_it_is_really_saved_reads_like_a_clean_one(read, content):
    assert read(content) == EXPECTED


def test_a_heading_with_no_letters_can_be_named(read):
    content = CLEAN.replace("amount", "$").replace("reference", "#")
    assert read(content, amount="$", reference="#") == EXPECTED
    with pytest.raises(ConfigError, match="--column amount=HEADING"):
        read(content, amount="%")


def test_an_unusual_heading_is_asked_for_and_can_be_named(read):
    content = CLEAN.replace("customer", "Received From")
    with pytest.raises(ConfigError, match="--column customer=HEADING"):
        read(content)
    assert read(content, customer="received from") == EXPECTED


def test_a_date_with_two_readings_is_never_guessed(read):
    content = HEAD + "ACME,1.00,11/05/2025,1"
    with pytest.raises(ConfigError, match=r"line 2.*two readings.*--date-order"):
        read(content)
    assert read(content, order="month-first")[0][2] == "2025-11-05"


def test_every_row_that_cannot_be_read_is_named(read):
    rows = "A,4OO,2025-11-20,1\nA,1,2025-11-31,2\n,1,2025-11-20,3\nA,1,2025-11-20,1.23457E+14"
    causes = "line 2.*not an amount.*line 3.*no real date.*line 4.*missing.*line 5.*spoiled"
    with pytest.raises(ConfigError, match=f"(?s)Nothing was recorded.*{causes}"):
        read(HEAD + rows)


def test_opening_balances_may_be_credits_and_go_by_their_old_invoices(read):
    content = "Customer,Invoice,Invoice Date,Balance\nACME,INV-8,2025-09-02,(12.00)"
    assert read(content, "opening") == [("ACME", "-12.00", "2025-09-02", "INV-8")]


def test_it_says_which_columns_it_used_and_which_could_have_been_meant(tmp_path):
    path = tmp_path / "bank.csv"
    path.write_text(
        "Posting Date,Description,Name,Debit,Credit,Check #,Transaction ID,Balance\n"
        "11/20/2025,Deposit,ACME,,7.00,1042,T1,9000.00\n"
        "11/21/2025,Fee,,15.00,,,T2,8985.00\n"
    )
    used = {
        "customer": ["Name"],
        "amount": ["Credit"],
        "date": ["Posting Date"],
        "reference": ["Check #", "Transaction ID"],
        "debit": ["Debit"],
    }
    columns = read_bank_file(path, "payment", {}, None).columns
    assert titles_in(columns) == (used, {"customer": ["Description"]}, ["Description", "Balance"])

    columns = read_bank_file(path, "payment", {"customer": "description"}, None).columns
    used["customer"] = ["Description"]
    assert titles_in(columns) == (used, {"customer": ["Name"]}, ["Name", "Balance"])
