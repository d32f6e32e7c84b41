"""The manual's links lead somewhere, and its examples work."""

import json
import re
from datetime import date
from pathlib import Path

import pytest

from access_rater.sources.configuration import starter_file
from rating.advice import warnings_about
from tests.support.company import config_of, outcome_of, timed_call
from tests.support.deployment import run

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def example(page, language, number=0):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / "docs" / page).read_text(), re.S)[number]


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.M)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_to_a_file_and_heading_that_exist(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), anchor


def test_the_contents_page_leads_to_every_other_page():
    contents = ROOT / "docs" / "README.md"
    listed = set(re.findall(r"\]\(([\w-]+\.md)", contents.read_text()))
    assert listed == {page.name for page in PAGES} - {contents.name}


def test_the_example_sheet_of_one_time_charges_is_billed(tmp_path):
    (tmp_path / "carrier.toml").write_text(starter_file())
    (tmp_path / "charges.csv").write_text(example("subscribers.md", "csv", 1))
    run("rate", "--config=carrier.toml", "--out=out", "charges.csv", cwd=tmp_path)
    rated = (tmp_path / "out" / "rated.jsonl").read_text().splitlines()
    amounts = {each["customer"]: each["amount"] for each in map(json.loads, rated)}
    assert amounts == {"1002": "5.5000000000", "NORTHSTAR": "250.0000000000"}


def test_the_example_event_is_rated_under_the_example_tariff_and_customer():
    offices = starter_file().partition("[customers.")[0].replace('"fusion-fcc1"', '"own.toml"')
    company = offices.replace('state = "GA"\narea', 'state = "GA"\ntransport_miles = 10\narea')
    config = config_of(
        company + example("company-file.md", "toml"),
        {"own.toml": example("tariffs.md", "toml", 3)},
    )
    rated = outcome_of(example("events.md", "json").encode(), config)
    # 0.0021 for switching, and 62.5% of 0.0003 for transport
    assert (rated.duration_ms, rated.amount) == (60_000, "0.0022875000")


@pytest.mark.parametrize("tariff", ["federal-rates.csv", "federal.toml"])
def test_the_example_rate_sheet_prices_a_minute_as_its_page_says_and_draws_no_warning(tariff):
    sheet = example("tariffs.md", "csv")
    files = {
        "federal-rates.csv": sheet,
        "ks-rates.csv": sheet.partition("Toll-free query")[0],
        "federal.toml": example("tariffs.md", "toml", 2),
    }
    config = config_of(example("tariffs.md", "toml").replace("federal-rates.csv", tariff), files)
    rated = outcome_of(timed_call(60_000, office="DDCYKSXADS0", routing="tandem"), config)
    assert rated.amount == "0.0134600000"
    assert list(warnings_about(config, date(2026, 11, 1))) == []
