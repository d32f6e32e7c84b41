import pytest

from rating.config import load_config, restore_config
from rating.errors import ConfigError
from tests.support.company import COMPANY, config_of

CONTRACT = '[[customers.ZENITH.contract_rates]]\nelement = "orig-direct"\neffective = 2026-01-01\n'
RATE = '[[rates]]\nsection = "1"\neffective = 2026-01-01\nelements = ["orig-direct"]\n'


@pytest.mark.parametrize(
    ("company", "message"),
    [
        (
            COMPANY.replace("timezone", "timzone"),
            "company.timzone: unknown key; did you mean 'timezone'",
        ),
        (
            COMPANY.replace("America/New_York", "Eastern"),
            "company.timezone: 'Eastern' is not an IANA",
        ),
        (
            COMPANY.replace("fusion-fcc1", "fusion-fcc2"),
            "company.tariff: .* did you mean 'fusion-fcc1'",
        ),
        (COMPANY.replace('state = "GA"', ""), "offices.ATL.state: is missing"),
        (COMPANY.replace('"GA"', '"Georgia"'), "offices.ATL.state: 'Georgia' is unknown"),
        (COMPANY.replace("att-bellsouth", "att-belsouth"), "offices.ATL.area: .*'att-bellsouth'"),
        (COMPANY.replace("pvu = 25", "pvu = 101"), r"ACME.factors\[1\].pvu: .* 0 to 100"),
        (
            COMPANY.replace("pvu = 25", "pvu = 2.5"),
            r"ACME.factors\[1\].pvu: must be a whole number",
        ),
        (COMPANY.replace('"0902"', '"901"'), "ZENITH.cics: 0901 is also given to ACME"),
        (COMPANY.replace('"0902"', '"ABCD"'), r"ZENITH.cics\[1\].cic: 'ABCD' is not a four-digit"),
        (COMPANY.replace("ZENITH]", "acme]"), "customers.acme: .* only in letter case"),
        (COMPANY.replace("ZENITH]", '"a/b"]'), "customers.a/b: an id is"),
        (COMPANY + CONTRACT + "rate = 0.0011", r"contract_rates\[1\].rate: must be in quotes"),
        (COMPANY + (CONTRACT + 'rate = "1"\n') * 2, r"contract_rates\[2\].effective: .* overlap"),
        (
            COMPANY + CONTRACT + 'rate = "1"\nuntil = 2025-01-01',
            r"\[1\].until: .* before effective",
        ),
        (
            COMPANY + "[[customers.ACME.factors]]\neffective = 2026-07-01\npvu = 1",
            "pvu: another report",
        ),
        (
            COMPANY + '[[usf_factors]]\nquarter = "2026-Q4"\npercent = 38.1',
            "percent: must be in quotes",
        ),
        (COMPANY + '[[usf_factors]]\nquarter = "Q4"\npercent = "1"', "quarter: must look like"),
        (COMPANY + "[oops\n", r"is not valid TOML.*line \d+"),
        ("version = 2\n" + COMPANY, "version: this release reads up to 1"),
    ],
    ids=lambda value: "" if "\n" in value else value,
)
def test_a_mistake_in_the_company_file_is_named_by_its_key(company, message):
    with pytest.raises(ConfigError, match=message):
        config_of(company)


@pytest.mark.parametrize(
    ("rates", "message"),
    [
        (RATE + "rate = 0.1", r"ga.toml: rates\[1\].rate: must be in quotes"),
        (RATE, "give either rate or rows"),
        (RATE + 'rows = [{ rates = ["1", "2"] }]', r"rows\[1\].rates: has 2 cells for 1"),
        (RATE + 'rate = "1"\n' + RATE + 'rate = "2"\narea = "x"', r"rates\[2\]: .* overlaps"),
        (RATE + 'rate = "1"\ncomponent = "port"', "component: must be one that components"),
        ('[components]\norig-direct = ["port"]\n' + RATE + 'rate = "1"', "component: must be one"),
    ],
)
def test_a_mistake_in_a_tariff_file_is_named_by_its_key(rates, message):
    files = {"ga.toml": '[tariff]\nname = "ga"\n' + rates}
    with pytest.raises(ConfigError, match=message):
        config_of(COMPANY + '[intrastate_tariffs]\nGA = "ga.toml"', files)


def test_a_missing_file_is_named_with_the_key_that_wants_it(tmp_path):
    path = tmp_path / "carrier.toml"
    path.write_text(COMPANY.replace("fusion-fcc1", "own.toml"))
    with pytest.raises(ConfigError, match=r"company.tariff: cannot read .*own.toml"):
        load_config(path)


def test_an_oversized_file_is_refused(tmp_path):
    path = tmp_path / "carrier.toml"
    path.write_text(COMPANY + "#" * 5_000_000)
    with pytest.raises(ConfigError, match="over the limit of 4 MiB"):
        load_config(path)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("newline", ["\r\n", "\r"])
def test_however_an_editor_saves_the_file_it_is_the_same_configuration(tmp_path, encoding, newline):
    text = COMPANY.replace("Test Telephone", "Téléphone")
    path = tmp_path / "carrier.toml"
    path.write_bytes(text.replace("\n", newline).encode(encoding))
    assert load_config(path).hash == config_of(text).hash


def test_stored_texts_give_back_the_configuration_with_its_built_in_files():
    config = config_of()
    texts = {name: text.replace('"0.012"', '"0.5"') for name, text in config.texts.items()}
    assert restore_config(config.texts).hash == config.hash
    assert restore_config(texts).hash != config.hash
    assert str(restore_config(texts).tariff.rates["lnp-query-tandem"][0].rate) == "0.5"
