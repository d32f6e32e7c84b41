import re
from datetime import date

import pytest

from rating.errors import ConfigError
from tests.support.company import COMPANY, config_of

OFFICES = """Our switches
Office;Name;State;Area;Zone;Provided Via;Tandem Owner
;;;;;;
DEN;Denver;co;centurylink-qwest;1,0;commercial-agreement;Third-Party
"""
FACTORS = """customer,effective,originating_piu,terminating_piu,PVU,notes
acme,10/01/2026,70%,,,"late,
again"
ZENITH,10/15/2026,,55,10,
"""


def config_with(offices=OFFICES, factors=FACTORS, setting=""):
    head = f'[company]\noffices = "offices.csv"\nfactors = ["factors.csv"]\n{setting}'
    files = {"offices.csv": offices, "factors.csv": factors}
    return config_of(COMPANY.replace("[company]", head), files)


def test_offices_and_reports_join_those_of_the_company_file():
    company = config_with().company
    assert company.offices.keys() == {"atl", "nyc", "den"}
    assert (company.offices["den"].state, company.offices["den"].zone) == ("CO", 1)
    acme = company.customers["acme"]
    days = (date(2026, 9, 30), date(2026, 10, 1))
    assert [acme.factor("originating_piu", day, 50)[0] for day in days] == [80, 70]
    assert acme.factor("terminating_piu", days[1], 50)[0] == 60


def test_the_files_are_part_of_the_stored_configuration():
    assert config_with().texts["factors.csv"] == FACTORS
    assert config_with().hash != config_with(factors=FACTORS.replace("55", "56")).hash


def test_date_order_settles_a_file_that_gives_no_hint():
    factors = "customer,effective,pvu\nZENITH,01/10/2026,5\n"
    config = config_with(factors=factors, setting='date_order = "day-first"')
    assert config.company.customers["zenith"].reports[0].effective == date(2026, 10, 1)
    with pytest.raises(ConfigError, match=r"line 2: effective: '01/10/2026' .*date_order"):
        config_with(factors=factors)


@pytest.mark.parametrize(
    ("old", "new", "error"),
    [
        ("DEN", "ATL", "offices.csv: line 4: ATL is given twice"),
        (";co;", ";XX;", "offices.csv: line 4: state: 'XX' is unknown"),
        ("Denver", "Denver;CO", "offices.csv: line 4: has 8 cells under a header of 7"),
        ("State", "Region", "offices.csv is not a table of offices"),
        ("ZENITH", "NADIR", "factors.csv: line 4: customer: 'NADIR' is unknown"),
        ("70%", "0.7", "factors.csv: line 2: originating_piu: must be a whole number"),
        ("PVU", "PUV", "factors.csv: line 4: puv: unknown key"),
        ("10/01/2026", "2026-07-01", "another report effective 2026-07-01 gives it too"),
        ('again"', "again", "factors.csv: line 2 is not readable as CSV"),
    ],
)
def test_a_mistake_names_its_file_line_and_column(old, new, error):
    with pytest.raises(ConfigError, match=re.escape(error)):
        config_with(OFFICES.replace(old, new), FACTORS.replace(old, new))
