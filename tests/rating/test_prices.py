import pytest

from tests.support.company import (
    COMPANY,
    Run,
    at,
    call,
    config_of,
    lnp_query,
    outcome_of,
    timed_call,
    toll_free_query,
    verdicts,
)
from tests.support.months import company_with_contract

OWN_TARIFF = """
[tariff]
name = "own"

[measurement]
section = "2.1"
[measurement.starts]
originating-mf-direct = "wink_at"
originating-mf-tandem = "wink_at"
terminating-mf-direct = "answer_at"
terminating-mf-tandem = "answer_at"
originating-ss7-direct = "iam_at"
originating-ss7-tandem = "iam_at"
terminating-ss7-direct = "answer_at"
terminating-ss7-tandem = "answer_at"

[jurisdiction]
split_8yy_queries = true

[components]
orig-tandem = ["switching", "transport"]

[[rates]]
section = "3.1"
effective = 2026-01-01
elements = ["orig-tandem"]
component = "switching"
rate = "0.002"

[[rates]]
section = "3.2"
effective = 2026-06-01
elements = ["orig-tandem"]
component = "transport"
per_mile = true
rate = "0.00003"

[[rates]]
section = "3.3"
effective = 2026-01-01
elements = ["8yy-query"]
rate = "0.01"
"""

GEORGIA = """
[tariff]
name = "georgia"
[rounding]
quantity = "down"
[[rates]]
section = "4.1"
effective = 2026-01-01
elements = ["orig-direct"]
rate = "0.02"
"""


def own_tariff(more=""):
    company = COMPANY.replace("fusion-fcc1", "own.toml")
    company = company.replace('state = "GA"', 'state = "GA"\ntransport_miles = 12')
    return config_of(company + more, {"own.toml": OWN_TARIFF})


def office(**keys):
    keys = {"provided_via": "commercial-agreement", "tandem_owner": "third-party"} | keys
    return config_of(COMPANY + "[offices.X]\n" + "".join(f"{k} = {v!r}\n" for k, v in keys.items()))


@pytest.mark.parametrize(
    ("fields", "element", "rate"),
    [
        ({"routing": "tandem"}, "orig-tandem", "0.002743"),
        ({}, "orig-direct", "0.001343"),
        (
            {"routing": "tandem", "called_number": "8225550100", "office": "NYC"},
            "orig-8yy-tandem",
            "0.002047",
        ),
        (
            {"direction": "terminating", "routing": "tandem"},
            "term-tandem-third-party",
            "0.00220880",
        ),
        (
            {"direction": "terminating", "called_number": "8005550100"},
            "term-direct-third-party",
            "0.00027580",
        ),
        (
            {"direction": "terminating", "routing": "tandem", "office": "NYC"},
            "term-tandem-end-office",
            "0.0000000",
        ),
    ],
)
def test_the_call_and_its_office_pick_the_element_and_rate(fields, element, rate):
    rated = outcome_of(timed_call(60_000, **fields))
    assert (rated.element, rated.rate) == (element, rate)


def test_a_rated_record_names_its_tariff_section_and_configuration():
    config = config_of()
    rated = outcome_of(call(), config)
    assert (rated.tariff, rated.section, rated.config) == ("fusion-fcc1", "5.4.3.A.1", config.hash)


def test_a_records_own_amount_is_rounded_half_up_at_ten_decimals():
    assert outcome_of(timed_call(150)).amount == "0.0000033575"
    assert outcome_of(timed_call(3)).amount == "0.0000000672"  # 0.00000006715


@pytest.mark.parametrize(
    ("keys", "fields"),
    [
        ({"state": "GA", "area": "att-bellsouth", "provided_via": "company-facilities"}, {}),
        ({"state": "CA", "area": "att-ca"}, {}),
        ({"state": "MA", "area": "verizon-north"}, {}),
        ({"state": "VA", "area": "verizon-south"}, {}),
        ({"state": "IL", "area": "att-ameritech"}, {}),
        ({"state": "CO", "area": "centurylink-qwest", "zone": 4}, {}),
        (
            {"state": "IL", "area": "att-ameritech", "zone": 2},
            {"direction": "terminating", "routing": "tandem"},
        ),
        ({"state": "GA", "area": "att-bellsouth"}, {"start_at": "2022-08-02T03:59:59Z"}),
    ],
)
def test_a_rate_that_the_filing_does_not_give_is_never_guessed(keys, fields):
    outcome = outcome_of(timed_call(60_000, office="X", **fields), office(**keys))
    assert outcome.reason == "no_rate"
    assert "office X" in outcome.message


def test_a_zone_is_ignored_where_the_table_has_none():
    config = office(state="CO", area="centurylink-qwest", zone=4, provided_via="company-facilities")
    assert outcome_of(timed_call(1, office="X", routing="tandem"), config).rate == "0.003357"


@pytest.mark.parametrize(
    ("day", "rate"),
    [("10-14", "0.001343"), ("10-15", "0.0011"), ("11-15", "0.0011"), ("11-16", "0.001343")],
)
def test_a_contract_rate_applies_from_its_first_day_through_its_last(day, rate):
    config = config_of(
        COMPANY + 'contract_rates = [{ element = "orig-direct", rate = "0.0011", '
        "effective = 2026-10-15, until = 2026-11-15 }]"
    )
    assert outcome_of(timed_call(1, f"2026-{day}T15:00:00Z", cic="0902"), config).rate == rate


def test_a_contract_rate_fills_a_hole_in_the_tariff_for_its_customer_alone():
    contract = (
        'contract_rates = [{ element = "orig-direct", rate = "0.005", effective = 2026-01-01 }]'
    )
    config = config_of(COMPANY + contract)
    rated = outcome_of(call(office="NYC", cic="0902"), config)
    assert (rated.rate, rated.section) == ("0.005", "8.2")
    assert outcome_of(call(office="NYC"), config).reason == "no_rate"


def test_a_meet_point_percent_scales_minutes_and_not_queries():
    config = config_of(COMPANY + 'meet_points = [{ office = "ATL", percent = "37.5" }]')
    assert outcome_of(call(cic="0902"), config).rate == "0.000503625"
    assert outcome_of(lnp_query(cic="0902"), config).rate == "0.012"


def test_separate_elements_each_feed_a_line_and_transport_is_per_mile():
    rated = outcome_of(call(routing="tandem"), own_tariff())
    assert [(share.element, share.rate, share.quantity) for share in rated.shares] == [
        ("orig-tandem/switching", "0.002", 60_000),
        ("orig-tandem/transport", "0.00036", 60_000),
    ]
    assert (rated.rate, rated.amount, rated.section) == ("0.00236", "0.0023600000", "3.1, 3.2")


@pytest.mark.parametrize(
    ("fields", "named"),
    [
        ({"office": "NYC"}, "transport_miles"),
        ({"start_at": at("15:00:00", "2026-05-01")}, "transport"),
    ],
)
def test_a_call_is_not_billed_in_part_when_one_component_has_no_rate(fields, named):
    outcome = outcome_of(timed_call(1, routing="tandem", **fields), own_tariff())
    assert outcome.reason == "no_rate"
    assert named in outcome.message


@pytest.mark.parametrize(
    ("element", "rates"),
    [("orig-tandem", ["0.001"]), ("orig-tandem/switching", ["0.001", "0.00036"])],
)
def test_a_contract_replaces_a_whole_element_or_one_component(element, rates):
    contract = (
        f'contract_rates = [{{ element = "{element}", rate = "0.001", effective = 2026-01-01 }}]'
    )
    rated = outcome_of(call(routing="tandem", cic="0902"), own_tariff(contract))
    assert [share.rate for share in rated.shares] == rates


def test_a_states_tariff_prices_and_rounds_its_intrastate_minutes():
    run = Run(config_of(COMPANY + '[intrastate_tariffs]\nGA = "ga.toml"', {"ga.toml": GEORGIA}))
    in_state = {"called_number": "9125550100"}
    outcomes = run.rate(
        timed_call(600_000, **in_state),
        timed_call(1, id="no state rate", routing="tandem", **in_state),
        timed_call(0, id="needs none", routing="tandem"),
    )
    assert verdicts(outcomes) == ["rated", "no_rate", "rated"]
    assert [(x.jurisdiction, x.rate, x.quantity, x.amount) for x in run.lines] == [
        ("intrastate", "0.02", 7, "0.14"),
        ("voip", "0.001343", 3, "0.00"),
    ]


@pytest.mark.parametrize(
    ("day", "rate"),
    [
        ("2021-06-30", None),
        ("2021-07-01", "0.004210"),
        ("2022-06-30", "0.004210"),
        ("2022-07-01", "0.0022050"),
        ("2023-07-01", "0.0002000"),
    ],
)
def test_a_toll_free_query_pays_the_rate_of_its_date(day, rate):
    assert getattr(outcome_of(toll_free_query(at=at("15:00:00", day))), "rate", None) == rate


def test_queries_are_billed_whole_as_interstate_unless_the_tariff_splits_them():
    whole, split = (outcome_of(toll_free_query(), c) for c in (config_of(), own_tariff()))
    assert [(s.jurisdiction, str(s.quantity)) for s in whole.shares] == [("interstate", "1")]
    assert [(s.jurisdiction, str(s.quantity)) for s in split.shares] == [
        ("interstate", "0.8"),
        ("intrastate", "0.2"),
    ]


@pytest.mark.parametrize(
    ("fields", "result"),
    [
        ({}, "lnp-query-tandem"),
        ({"portable_nxx": False}, "not_portable"),
        ({"launched_at": "end-office", "ported_out": True}, "lnp-query-end-office"),
        ({"launched_at": "end-office"}, "not_ported_out"),
        ({"portable_nxx": False, "already_queried": True}, "already_queried"),
        ({"at": at("15:00:00", "2019-08-31")}, "no_rate"),
    ],
)
def test_an_lnp_query_is_charged_only_where_section_6_7_says(fields, result):
    outcome = outcome_of(lnp_query(**fields))
    assert (getattr(outcome, "reason", None) or outcome.element) == result


@pytest.mark.parametrize(
    ("fields", "result"),
    [
        ({"customer": "zenith"}, "ZENITH"),
        ({"cic": 902}, "ZENITH"),
        ({"cic": None, "trunk_group": "tg-7"}, "ZENITH"),
        ({"trunk_group": "TG-7"}, "ACME"),
        ({"cic": "9999", "trunk_group": "TG-7"}, "unknown_customer"),
        ({"cic": None}, "unknown_customer"),
        ({"office": "NOWHERE"}, "unknown_office"),
    ],
)
def test_the_first_of_customer_cic_and_trunk_group_names_who_pays(fields, result):
    outcome = outcome_of(call(**fields))
    assert (getattr(outcome, "reason", None) or outcome.customer) == result


def test_usage_stays_with_whoever_held_the_cic_on_its_day():
    company = COMPANY.replace('["0901"]', '[{ cic = "0901", until = 2026-11-09 }]')
    config = config_of(company.replace('["0902"]', '[{ cic = "0901", effective = 2026-11-10 }]'))
    days = ("2026-11-09", "2026-11-10")
    owners = [outcome_of(timed_call(1, at("15:00:00", day)), config).customer for day in days]
    assert owners == ["ACME", "ZENITH"]


def test_equal_rates_are_each_published_as_they_were_written():
    event = timed_call(60_000, "2026-10-10T15:00:00Z")
    for rate in ("0.002", "0.0020"):
        rated = outcome_of(event, config_of(company_with_contract((rate, "2025-01-01"))))
        assert (rated.rate, rated.shares[0].rate) == (rate, rate)
