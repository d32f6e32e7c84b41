import csv
import json
from datetime import date
from decimal import Decimal

import pytest
from click.testing import CliRunner

from access_rater.accounts.bank_file import read_bank_file
from access_rater.cli import cli
from access_rater.cli.starter.own_tariff import first_files, write_new
from access_rater.cli.starter.questions import answers_from
from access_rater.hosting.machine.company import Company
from access_rater.hosting.machine.home import Home
from access_rater.sources.configuration import load
from tests.support.own_tariff import FEDERAL
from tests.support.workbooks import workbook


@pytest.fixture(autouse=True)
def in_a_new_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(*arguments, status=0):
    result = CliRunner().invoke(cli, arguments)
    assert result.exit_code == status, result.output
    return result


def test_a_new_company_is_valid_and_has_no_rate_that_it_did_not_give(tmp_path):
    run("init", "--own-tariff", "--state", "ne")
    assert {p.name for p in tmp_path.iterdir()} == {
        "carrier.toml",
        "federal-rates.csv",
        "ne-rates.csv",
    }
    assert "has no rate for orig-tandem" in run("check", "--config", "carrier.toml").stderr
    lines = run("rates", "--config", "carrier.toml", "--format", "json").stdout.splitlines()
    assert {(entry["rate"], entry["basis"]) for entry in map(json.loads, lines)} == {
        (None, "no-rate")
    }


def test_a_sheet_that_the_company_has_is_used_and_never_overwritten(tmp_path):
    (tmp_path / "federal-rates.csv").write_text(FEDERAL)
    run("init", "--own-tariff", "--name", 'The "Best" Phone Co')
    run("init", "sub/carrier.toml", "--own-tariff", "--rates", "federal-rates.csv")
    for file in ("carrier.toml", "sub/carrier.toml"):
        shown = run("rates", "--config", file, "--on", "2026-11-01", "--format", "csv").stdout
        rates = {row["name"]: row["rate"] for row in csv.DictReader(shown.splitlines())}
        assert rates["Originating, direct: local switching"] == "0.0110"
    table = run("rates", "--config", "carrier.toml", "--on", "2026-11-01").stdout
    assert table.startswith('The "Best" Phone Co: rates in dollars on 2026-11-01')
    assert "already exists" in run("init", "--own-tariff", status=2).stderr
    assert "add --own-tariff" in run("init", "b.toml", "--state", "KS", status=2).stderr


def test_the_answers_on_a_terminal_make_the_company_and_a_wrong_one_is_asked_again(tmp_path):
    typed = [
        "Prairie",
        "Kansas",
        "ks",
        "",
        "DDCY.1",
        "0",
        "none.csv",
        "",
        "",
        "AT&T Corp",
        "288, 0732",
        "",
    ]
    with CliRunner().isolation(input="\n".join(typed) + "\n"):
        answers = answers_from({}, asking=True)
    write_new(first_files(tmp_path / "carrier.toml", answers))
    company = load(tmp_path / "carrier.toml").company
    assert (company.name, company.timezone.key) == ("Prairie", "America/Chicago")
    assert company.offices["ddcy.1"].transport_miles == 0
    assert (company.customers["att"].name, set(company.cics)) == ("AT&T Corp", {"0288", "0732"})


def test_check_names_the_mistakes_of_the_sheets_and_of_every_source_in_one_run(tmp_path):
    (tmp_path / "federal-rates.csv").write_text(FEDERAL.replace("0.0007", "free"))
    run("init", "--own-tariff")
    with (tmp_path / "carrier.toml").open("a") as file:
        file.write('[sources.a]\nformat = "cvs"\n[sources.b]\nformat = "jsn"\n')
    errors = run("check", "--config", "carrier.toml", status=2).stderr
    assert "has 3 mistakes" in errors
    assert all(line in errors for line in ("Terminating,,free", '= "cvs"', '= "jsn"'))


def test_a_banks_workbook_gives_its_payments(tmp_path):
    rows = [
        ["Date", "Payer", "Amount", "Check"],
        [date(2026, 11, 3), "ACME", (0.1 + 1200.2, '"$"#,##0.00'), (42, "00000")],
    ]
    path = tmp_path / "deposits.xlsx"
    path.write_bytes(workbook(Summary=[["Account", "123"]], Deposits=rows))
    (paid,) = read_bank_file(path, "payment", {}, None).requests
    assert (paid.day, paid.amount, paid.reference) == (
        date(2026, 11, 3),
        Decimal("1200.30"),
        "00042",
    )


def test_the_copy_for_backups_keeps_a_workbook_whole(tmp_path):
    rows = [["Element", "Rate", "From"], ["Originating", 0.01, date(2026, 7, 1)]]
    (tmp_path / "rates.xlsx").write_bytes(book := workbook(Federal=rows, Kansas=rows))
    run("init", "--own-tariff", "--rates", "rates.xlsx#Federal")
    company = Company(tmp_path / "carrier.toml", home := Home(tmp_path / "home"))
    company.keep_copy()
    assert (home.company_copy / "rates.xlsx").read_bytes() == book
    assert load(home.company_copy / "carrier.toml").hash == company.config.hash
