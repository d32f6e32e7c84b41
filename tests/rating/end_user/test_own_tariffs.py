"""A company's own end-user tariff, and what its file adds to the built-in ones."""

import json
import re
from pathlib import Path

import pytest

from rating.config import restore_config
from rating.errors import ConfigError
from tests.support.company import COMPANY, CONFIG, config_of
from tests.support.end_users import T583, WITH_USF, bill, connect, service

PAGE = Path(__file__).parents[3] / "docs" / "end-user.md"
OWN = """
[tariff]
name = "Prairie"

[fusf]
factors = [
  { section = "9", effective = 2026-01-01, until = 2026-11-15, percent = "10" },
  { section = "9", effective = 2026-11-16, percent = "20" },
]

[monthly.dial-tone]
fusf = true
rates = [
  { section = "1", effective = 2026-01-01, until = 2026-11-15, rate = "10.00" },
  { section = "1", effective = 2026-11-16, rate = "30.00" },
]

[one_time.visit]
rates = [{ section = "2", effective = 2026-01-01, rate = "80.00" }]
"""
NAMED = '[tariffs.Prairie]\nfile = "own.toml"\n'
RATE = 'section = "1"\neffective = 2026-01-01\nrate = "1"\n'


def test_a_fifth_tariff_needs_only_its_file():
    config = config_of(COMPANY + NAMED, {"own.toml": OWN})
    amounts = bill(connect("prairie", "business"), service("PRAIRIE", "visit"), config=config)
    assert amounts == {"dial-tone": "20.00", "fusf": "3.50", "visit": "80.00"}


def test_a_tariff_may_round_its_lines_another_way():
    config = config_of(COMPANY + NAMED, {"own.toml": OWN + '[rounding]\namount = "down"'})
    amounts = bill(connect("prairie", "business", on="2026-11-14"), config=config)
    assert amounts == {"dial-tone": "15.66", "fusf": "3.06"}


def test_a_configuration_stored_before_a_tariff_was_built_in_is_restored_without_it():
    texts = {name: text for name, text in CONFIG.texts.items() if T583 not in name}
    assert restore_config(texts).tariffs.keys() == CONFIG.tariffs.keys() - {T583}


@pytest.mark.parametrize(
    ("company", "tariff", "message"),
    [
        (NAMED, OWN.replace('"10.00"', "10.00"), r"dial-tone.rates\[1\].rate: must be in quotes"),
        (NAMED, OWN.replace("until = 2026-11-15, rate", "rate"), r"rates\[2\]: its rate overlaps"),
        (
            NAMED,
            OWN.replace("until = 2026-11-15, percent", "percent"),
            r"factors\[2\].effective: .* overlap",
        ),
        (
            NAMED,
            OWN.replace('rate = "30', 'when = ["lifelin"], rate = "30'),
            "did you mean 'lifeline'",
        ),
        (
            NAMED,
            OWN.replace('rate = "30.00"', 'rows = [{ rates = ["1"] }]'),
            "1 cells for 8 classes",
        ),
        (NAMED, OWN.replace("monthly.dial-tone", "monthly.fusf"), "monthly.fusf: a name is"),
        (
            NAMED,
            OWN.replace("one_time.visit", "one_time.dial-tone"),
            "one_time.dial-tone: .* monthly",
        ),
        (NAMED, OWN + 'rule = "interruption"', "visit.credits: is missing"),
        (NAMED.replace("Prairie", "Other"), OWN, "Other.file: its tariff is named 'Prairie'"),
        ("[tariffs.end-user-t538]", "", "did you mean 'end-user-t583'"),
        ("[[tariffs.end-user-t583.monthly.pic.rates]]\n" + RATE, "", "did you mean 'picc'"),
        (
            "[[tariffs.end-user-t583.monthly.port.rates]]\n" + RATE,
            "",
            "classes: is missing, and the tariff's rates go by class: bri, pri",
        ),
        ('[end_user]\nfirst_month = "May"', "", "first_month: 'May' is not a month"),
        (
            '[[end_user.fusf_exemptions]]\nline = "1"\neffective = 2026-01-01',
            "",
            "give an acna, an account",
        ),
    ],
    ids=lambda value: "" if "[" in value else value,
)
def test_a_mistake_is_named_by_its_key(company, tariff, message):
    with pytest.raises(ConfigError, match=message):
        config_of(COMPANY + company, {"own.toml": tariff})


def test_the_manuals_event_is_billed_under_its_settings_and_its_tariff():
    def examples(language):
        return re.findall(rf"```{language}\n(.*?)```", PAGE.read_text(encoding="utf-8"), re.S)

    settings, tariff = examples("toml")
    config = config_of(WITH_USF + settings, {"prairie.toml": tariff})
    event = json.loads(examples("json")[0]) | {"account": "A"}
    assert bill(event, config=config) == {"common-line": "6.50", "arc": "2.50", "fusf": "3.43"}
    in_kansas = event | {"tariff": "prairie", "state": "KS"}
    assert bill(in_kansas, config=config) == {"common-line": "6.50", "fusf": "2.48"}


@pytest.mark.parametrize(("limit", "credit"), [("0", None), ("5.00", "-5.00")])
def test_a_lifeline_credit_is_no_more_than_its_limit(limit, credit):
    own = OWN.replace("fusf = true", f'lifeline = {{ section = "4", limit = "{limit}" }}')
    config = config_of(COMPANY + NAMED, {"own.toml": own})
    amounts = bill(connect("prairie", "residential", lifeline=True), config=config)
    assert amounts.get("lifeline-credit") == credit
