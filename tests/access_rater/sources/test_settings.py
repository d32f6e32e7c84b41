import re
from pathlib import Path

import pytest

from access_rater.sources import source_named
from access_rater.sources.configuration import load, starter_file
from rating.errors import ConfigError
from tests.support.company import COMPANY, config_of
from tests.support.switches import COMPANY_WITH_SOURCES, asterisk_row, event_in, source_of

RULES = """assume_exit = true
[[sources.s.rules]]
match = { context = ["internal", "voicemail"] }
access = false
[[sources.s.rules]]
match = { dstchannel = "pjsip/zenith-*", context = "to-carrier" }
customer = "zenith"
routing = "tandem"
"""


def test_the_first_rule_that_matches_decides_and_defaults_fill_the_rest():
    source = source_of("asterisk", RULES)
    ruled = event_in(asterisk_row(dstchannel="PJSIP/Zenith-01"), source)
    assert (ruled["customer"], ruled["routing"], ruled["office"]) == ("ZENITH", "tandem", "ATL")
    assert event_in(asterisk_row(), source)["customer"] == "ACME"
    inside = asterisk_row(context="internal", dstchannel="PJSIP/Zenith-01")
    assert event_in(inside, source).reason == "not_access_traffic"


def test_set_up_stands_in_for_the_exit_message_only_where_the_source_says_so():
    row = asterisk_row(dstchannel="PJSIP/zenith-01")
    assumed = event_in(row, source_of("asterisk", RULES))
    assert (assumed["exit_at"], assumed["exit_assumed"]) == (assumed["iam_at"], True)
    assert "exit_at" not in event_in(row, source_of("asterisk", RULES.replace("true", "false")))
    assert "exit_assumed" not in event_in(asterisk_row(), source_of("asterisk", RULES))


def test_a_call_that_nothing_gives_a_direction_says_so():
    problem = event_in(asterisk_row(), source_of("asterisk", defaults='office = "ATL"'))
    assert problem.message == "direction is missing: no rule or default of s gives it"


@pytest.mark.parametrize(
    ("table", "error"),
    [
        ("", "format: is missing"),
        ('format = "asterix"', "format: 'asterix' is unknown; did you mean 'asterisk'?"),
        ('format = "csv"\ntimezone = "Eastern"', "timezone: 'Eastern' is not an IANA zone"),
        ('format = "baf"\ncolumns.id = 1', "columns: unknown key"),
        ('format = "csv"\ncolumns.caled_number = 1', "columns.caled_number: unknown key"),
        ('format = "csv"\nheader = false', "header: a file with no header needs"),
        ('format = "csv"\ntime_format = "%H:%M"', "time_format: must hold a date and a time"),
        ('format = "csv"\nvalues.routing.T = "via"', "values.routing.T: routing must be"),
        ('format = "csv"\ndefaults.office = "BOS"', "defaults.office: 'BOS' is unknown"),
        ('format = "baf"\nrules = [{ match.channel = "x" }]', "rules[1].match.channel: unknown"),
        ('format = "baf"\nrules = [{ match.cic = "1" }]', "rules[1]: sets no field"),
        ('format = "baf"\nrules = [{ hold = true, access = false }]', "rules[1].hold: cannot go"),
        ('format = "json"\ncolumns.id = 1', "columns.id: must be text"),
        ('format = "ribbon"\nqueries = ["lnp"]', 'queries: cannot have "lnp"'),
        ('format = "baf"\nqueries = ["8yy"]', "queries: '8yy' is unknown"),
        ('format = "baf"\nprefixes.9 = 0', "prefixes.9: must be digits in quotes"),
        ('format = "baf"\nprefixes."9?" = ""', "prefixes.9?: is not a prefix"),
    ],
)
def test_a_mistake_in_a_source_names_its_key(tmp_path, table, error):
    (tmp_path / "c.toml").write_text(f"{COMPANY}[sources.s]\n{table}")
    with pytest.raises(ConfigError, match=re.escape(f"sources.s.{error}")):
        load(tmp_path / "c.toml")


def test_an_unknown_source_lists_the_known_ones():
    with pytest.raises(ConfigError, match=r"--source: 'x' is unknown; choose from asterisk, baf"):
        source_named(config_of(COMPANY_WITH_SOURCES), "x")


def test_the_manuals_examples_are_valid_beside_the_starter_file(tmp_path):
    docs, pages = Path(__file__).parents[3] / "docs", ("sources", "switches")
    manual = "".join((docs / f"{page}.md").read_text(encoding="utf-8") for page in pages)
    sources = re.findall(r"```toml\n(\[sources\..*?)```", manual, re.DOTALL)
    (tmp_path / "c.toml").write_text("\n".join([starter_file(), *sources]), encoding="utf-8")
    assert len(load(tmp_path / "c.toml").sources) == len(sources) > 10
