from decimal import Decimal

import pytest
from msgspec import UNSET, structs

from rating.errors import ConfigError
from rating.statements import LINES_PER_PART, in_parts, joined, owed
from tests.support.billing import close, void
from tests.support.company import config_of
from tests.support.end_users import FUSION, T583, WITH_USF, connect, service
from tests.support.months import minutes, statement_of
from topics.formats.results import encode


def tax(name="Sales tax", percent='"4"', effective="2026-01-01", **more):
    keys = {"name": f'"{name}"', "percent": percent, "effective": effective, **more}
    return "[[taxes]]\n" + "".join(f"{key} = {value}\n" for key, value in keys.items())


def taxes(simulation, period, customer="ACME"):
    found = statement_of(simulation, period, customer).taxes or ()
    return [(each.name, each.base, each.amount) for each in found]


def under(simulation, *tables):
    simulation.configs.use(config_of(WITH_USF + "".join(tables)))


def test_a_tax_is_taken_once_of_its_lines_and_is_owed_apart_from_the_total(simulation):
    under(simulation, tax(percent='"7.25"'), tax("Excise", 3, payers='"subscribers"'))
    simulation.publish(minutes(4000), connect(T583, "residential"))
    close(simulation, "2026-10")
    assert taxes(simulation, "2026-10") == [("Sales tax", "5.37", "0.39")]
    assert taxes(simulation, "2026-10", "A") == [
        ("Sales tax", "7.21", "0.52"),
        ("Excise", "7.21", "0.22"),
    ]
    statement = statement_of(simulation, "2026-10")
    assert (statement.total, owed(statement)) == ("5.37", Decimal("5.76"))
    assert b"taxes" not in encode(statement_of(simulation, "2026-10", "ZENITH"))


@pytest.mark.parametrize(
    ("limit", "carrier", "subscriber"),
    [
        ({"states": '["GA"]'}, "5.37", "7.21"),
        ({"states": '["NY"]'}, None, None),
        ({"jurisdictions": '["intrastate"]'}, None, None),
        ({"elements": '["common-line"]'}, None, "5.41"),
        ({"except_elements": '["fusf-line", "orig-direct"]'}, None, "5.41"),
        ({"exempt": '["acme"]'}, None, "7.21"),
        ({"until": "2026-09-30"}, None, None),
    ],
)
def test_a_tax_falls_only_where_the_company_says(simulation, limit, carrier, subscriber):
    under(simulation, tax(**limit))
    simulation.publish(minutes(4000), connect(T583, "residential", state="GA"))
    close(simulation, "2026-10")
    for customer, base in (("ACME", carrier), ("A", subscriber)):
        assert [t[1] for t in taxes(simulation, "2026-10", customer)] == ([base] if base else [])


def test_a_credit_gives_back_the_tax_of_its_own_month(simulation):
    under(simulation, tax(until="2026-10-31"), tax(percent=5, effective="2026-11-01"))
    simulation.publish(minutes(4000))
    close(simulation, "2026-10")
    void(simulation, ids=("e1",))
    close(simulation, "2026-11")
    assert taxes(simulation, "2026-11") == [("Sales tax", "-5.37", "-0.21")]


def test_a_late_charge_bears_no_tax(simulation):
    under(simulation, tax())
    late = {"account": None, "customer": "ACME", "amount": "600", "since": "2026-10-01"}
    simulation.publish(service(FUSION, "late-payment", **late))
    close(simulation, "2026-11")
    assert statement_of(simulation, "2026-11").total == "9.00"
    assert taxes(simulation, "2026-11") == []


def test_a_close_warns_of_subscribers_that_escape_a_states_tax(simulation, capsys):
    under(simulation, tax(states='["GA"]'))
    simulation.publish(connect(T583, "residential"))
    close(simulation, "2026-10")
    assert "No state's tax is charged to 1 subscriber, such as 'A'" in capsys.readouterr().err


def test_a_statement_in_parts_carries_its_taxes_once(simulation):
    under(simulation, tax())
    simulation.publish(minutes(4000))
    close(simulation, "2026-10")
    whole = statement_of(simulation, "2026-10")
    first, second = in_parts(structs.replace(whole, lines=whole.lines * (LINES_PER_PART + 1)))
    assert (first.taxes, second.taxes) == (whole.taxes, UNSET)
    assert joined([second, first]).taxes == whole.taxes


@pytest.mark.parametrize(
    ("tables", "why"),
    [
        (tax(percent="4.5"), "must be in quotes"),
        (tax(percent='"104"'), "over 100"),
        (tax(effective="2026-01-15"), "a month's first day"),
        (tax(elements='["comon-line"]'), "did you mean 'common-line'"),
        (tax() + tax(effective="2026-06-01"), "would be charged twice"),
    ],
)
def test_a_doubtful_tax_is_refused(tables, why):
    with pytest.raises(ConfigError, match=why):
        config_of(WITH_USF + tables)
