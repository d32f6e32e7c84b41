"""Each check of a review, on a month that has its fault and on one that does not."""

import asyncio
import json
import shlex
from datetime import date

import pytest
from aiokafka import TopicPartition

from access_rater.cli.notices import print_notice
from access_rater.closing.month import close_month
from access_rater.closing.review.month import review_month
from access_rater.history.suspense import by_reason_and_cause
from rating.errors import ConfigError
from rating.inputs import Origin, Received
from rating.review.findings import MAX_PER_CHECK, Finding, in_order
from rating.statements import Manifest
from tests.support.billing import close, rerate, void, write_off
from tests.support.company import COMPANY, body_of, call, config_of, timed_call, toll_free_query
from tests.support.end_users import FUSION, VA_WV, connect, line_event, usf
from tests.support.months import PENNY_COMPANY, company_with_contract, minutes
from tests.support.simulation import Record, Simulation
from topics.client.suspense import open_items
from topics.formats.headers import headers_of

NYC = COMPANY[COMPANY.index("[offices.NYC]") : COMPANY.index("[customers.ACME]")]
ONE_OFFICE = PENNY_COMPANY.replace(NYC, "") + usf("2026-Q3", "0") + usf("2026-Q4", "0")
IN_GEORGIA = "4045550199"


def company(settings="", tables=""):
    return config_of(ONE_OFFICE.replace("[company]", f"[company]\n{settings}") + tables)


@pytest.fixture
def sim(tmp_path):
    with Simulation(tmp_path, company()) as simulation:
        yield simulation


def month(period="2026-10", days=range(1, 32), calls=1, length=10, **fields):
    """Calls of `length` minutes at a cent a minute, each to a number of its own."""
    return [
        minutes(
            length,
            f"{period}-{day:02}",
            **{"id": f"{period}-{day}-{n}", "called_number": f"212555{n:04}"} | fields,
        )
        for day in days
        for n in range(calls)
    ]


def review(sim, check=None, period="2026-10", config=None, bill_date=None):
    sim.drain()
    config = config or sim.configs.current.config
    found = asyncio.run(review_month(sim, config, period, sim.now.date(), bill_date))
    return [finding.stored() for finding in found if check in (None, finding.check)]


def figures(findings):
    return [(finding.count, finding.minutes, finding.amount) for finding in findings]


def publish_from(sim, source, events):
    log = sim.logs[TopicPartition("cdr", 0)]
    for body in map(body_of, events):
        headers = headers_of(Received("cdr", body, Origin(file="calls.csv", source=source)))
        log.append(Record(len(log), None, body, 0, headers))


def test_a_sound_month_has_no_findings(sim):
    sim.publish(*month(), connect(VA_WV, "business", on="2026-10-05"))
    assert review(sim) == []


def test_a_forgotten_rerate_is_found_with_what_it_would_overbill(sim):
    sim.publish(*month())
    sim.drain()
    cheaper = config_of(company_with_contract(("0.004", "2025-01-01")).replace(NYC, ""))
    (stale,) = review(sim, config=cheaper)
    assert (stale.check, stale.customer) == ("stale_prices", "ACME")
    assert figures([stale]) == [(31, 310, "-1.86")]
    assert "$1.86 too much" in stale.message
    assert stale.command == "access-rater rerate --period 2026-10"
    rerate(sim, cheaper, "2026-10")
    assert review(sim) == []


def test_stale_prices_of_an_earlier_month_count_until_it_is_closed(sim):
    sim.publish(*month("2026-09", range(1, 31)), *month())
    sim.drain()
    dearer = config_of(company_with_contract(("0.02", "2025-01-01")))
    found = review(sim, "stale_prices", config=dearer)
    assert {f.period: f.amount for f in found} == {"2026-09": "3.00", "2026-10": "3.10"}
    close(sim, "2026-09")
    assert [f.period for f in review(sim, "stale_prices", config=dearer)] == ["2026-10"]


def test_a_closed_months_line_charges_go_stale_too(sim):
    sim.publish(connect(FUSION, "business", on="2026-10-01"))
    close(sim, "2026-10")
    with_fusf = config_of(PENNY_COMPANY + usf("2026-Q4", "50"))
    (stale,) = review(sim, "stale_prices", config=with_fusf)
    assert stale.customer is None
    assert "subscribers' 2026-10" in stale.message
    assert "too little" in stale.message


def test_a_month_with_five_days_of_calls_names_the_rest(sim):
    sim.publish(*month(days=range(1, 6)))
    (missing,) = review(sim)
    assert missing.message == "Office ATL sent nothing on 26 days (6-31) of 2026-10."
    assert figures([missing]) == [(26, 260, "2.60")]
    assert missing.estimated


def test_a_thin_day_is_found_but_a_quiet_weekend_is_not(sim):
    weekend = [day for day in range(1, 32) if date(2026, 10, day).weekday() > 4]
    weekdays = [day for day in range(1, 32) if day not in weekend and day != 14]
    sim.publish(*month(days=weekdays, calls=20), *month(days=[*weekend, 14], calls=2))
    (thin,) = review(sim)
    assert "under a quarter of its usual on 1 day (14)" in thin.message
    assert thin.minutes == 180


def test_queries_do_not_hide_a_day_with_no_calls_and_today_is_not_judged(sim):
    sim.publish(*month("2026-12", range(1, 14)), toll_free_query(at="2026-12-14T15:00:00Z"))
    (missing,) = review(sim, "missing_days", "2026-12")
    assert "nothing on 1 day (14)" in missing.message


def test_a_source_that_falls_silent_is_found_though_its_office_goes_on(sim):
    sources = "".join(f'[sources.{name}]\nformat = "json"\n' for name in ("pbx", "sbc", "dms"))
    publish_from(sim, "pbx", month())
    publish_from(
        sim, "sbc", [e | {"id": "s" + e["id"]} for e in month(days=range(1, 29), length=2)]
    )
    found = review(sim, config=company(tables=sources))
    assert {(f.check, f.source, f.count) for f in found} == {
        ("missing_days", "sbc", 3),
        ("missing_days", "dms", 31),
    }


def test_suspense_is_told_by_cause_with_minutes_and_an_estimate(sim):
    strangers = [
        minutes(5, f"2026-10-{day:02}", id=f"{cic}-{day}", cic=cic)
        for cic, days in (("0555", range(1, 4)), ("0777", range(1, 3)))
        for day in days
    ]
    broken = [call(id=f"b{n}", iam_at=f"{n} o'clock") for n in range(4)]
    sim.publish(*month(), *strangers, *broken, minutes(5, "2026-11-03", id="later", cic="0888"))
    found = review(sim)
    assert figures(found) == [(3, 15, "0.15"), (2, 10, "0.10"), (4, None, None)]
    assert "cic '0555' belongs to no customer" in found[0].message
    assert found[0].command == "access-rater recycle --reason unknown_customer"
    write_off(sim, "lost", reasons=["malformed", "unknown_customer"])
    assert review(sim) == []


def test_the_suspense_command_tells_the_same_causes(sim):
    strangers = [minutes(5, id=f"s{n}", cic="0555" if n else "0777") for n in range(5)]
    sim.publish(*month(), *strangers)
    sim.drain()
    config = sim.configs.current.config
    (group,) = asyncio.run(by_reason_and_cause(sim, open_items(sim), config, sim.now))
    assert [(c.cause, c.count, c.minutes, c.estimate) for c in group.causes] == [
        ("cic '0555' belongs to no customer", 4, 20, "0.20"),
        ("cic '0777' belongs to no customer on 2026-10-10", 1, 5, "0.05"),
    ]


def test_an_earlier_month_of_usage_must_be_closed_first(sim):
    sim.publish(*month("2026-09", range(1, 31)), *month())
    (skipped,) = review(sim)
    assert (skipped.check, skipped.period) == ("skipped_month", "2026-09")
    assert (skipped.minutes, skipped.amount) == (300, "3.00")
    close(sim, "2026-09")
    sim.publish(minutes(3, "2026-09-30", id="late"))
    assert review(sim) == []


def test_a_first_close_says_that_it_drops_earlier_line_charges(sim):
    sim.publish(*month(), connect(VA_WV, "business", on="2026-08-01"))
    (skipped,) = review(sim)
    assert "from 2026-08 to 2026-09" in skipped.message
    assert "drops their charges" in skipped.message
    assert review(sim, config=company(tables='[end_user]\nfirst_month = "2026-10"')) == []
    assert close(sim, "2026-09").total == skipped.amount != "0.00"
    assert review(sim) == []


def test_lines_that_are_charged_nothing_are_found_but_exempt_ones_are_not(tmp_path):
    tariff = """
    [tariff]
    name = "own"
    [lines]
    exempt = ["remote-call-forwarding"]
    [[monthly.eucl.rates]]
    section = "4.1"
    effective = 2020-01-01
    classes = ["primary", "pri"]
    rows = [{ rates = ["6.50", "0.00"] }]
    """
    files = {"own.toml": tariff}
    config = config_of(ONE_OFFICE + '[tariffs.own]\nfile = "own.toml"', files)
    kinds = ("residential", "pri", "pri", "remote-call-forwarding")
    with Simulation(tmp_path, config) as sim:
        sim.publish(*month())
        sim.publish(*(connect("own", k, str(n), "2026-10-01") for n, k in enumerate(kinds)))
        sim.publish(line_event("disconnect", "2026-10-09", "never-connected"))
        left_out, uncharged = review(sim)
    assert "impossible_history (A line NEVER-CONNECTED)" in left_out.message
    assert uncharged.message == "own charges nothing for 2 pri lines (A line 1, A line 2)."


def test_minutes_with_no_tariff_are_found_until_they_are_on_a_statement(sim):
    sim.publish(*month(), minutes(100, id="local", called_number=IN_GEORGIA))
    (unpriced,) = review(sim)
    assert unpriced.check == "unpriced_minutes"
    assert "in GA" in unpriced.message
    assert (unpriced.minutes, unpriced.amount) == (75, "0.75")  # a quarter is VoIP, and priced
    close(sim, "2026-10")
    assert review(sim, "unpriced_minutes", "2026-11") == []


def test_toll_free_calls_need_their_queries(sim):
    sim.publish(*month(calls=4, called_number="8005550100", length=1))
    assert figures(review(sim, "missing_queries")) == [(124, None, "0.02")]
    sim.publish(*(toll_free_query(id=f"q{n}", at="2026-10-09T15:00:00Z") for n in range(120)))
    assert review(sim, "missing_queries") == []


def test_one_call_from_two_sources_is_found_until_a_copy_is_voided(sim):
    publish_from(sim, "pbx", month())
    copy = timed_call(598_000, "2026-10-07T15:00:03Z", id="it's a copy", called_number="2125550000")
    publish_from(sim, "sbc", [copy])
    (twin,) = review(sim, "same_call")
    assert figures([twin]) == [(1, 10, "-0.10")]
    assert "from pbx and sbc: 2026-10-7-0 and it's a copy" in twin.message
    assert shlex.split(twin.command)[1:4] == ["void", "--id", "it's a copy"]
    rerate(sim, config_of(company_with_contract(("0.02", "2025-01-01"))), "2026-10")
    assert figures(review(sim, "same_call")) == [(1, 10, "-0.20")]
    void(sim, ids=("it's a copy",))
    assert review(sim, "same_call") == []


def test_a_redial_and_a_second_call_between_two_numbers_are_not_the_same_call(sim):
    sim.publish(
        timed_call(3000, "2026-10-07T15:00:00Z", id="busy"),
        timed_call(3000, "2026-10-07T15:00:04Z", id="busy again"),
        timed_call(600_000, "2026-10-07T16:00:00Z", id="conference"),
        timed_call(300_000, "2026-10-07T16:00:01Z", id="leaves early"),
    )
    assert review(sim, "same_call") == []


def test_usage_over_two_years_old_is_found_by_the_bill_date(sim):
    sim.publish(*month(), minutes(50, "2024-12-20", id="old"))
    assert review(sim, "old_usage", bill_date=date(2026, 11, 2)) == []
    (old,) = review(sim, "old_usage")
    assert (old.period, old.minutes, old.amount) == ("2024-12", 50, "-0.07")


def test_a_piu_far_from_the_measured_one_is_found(sim):
    sim.publish(*month(), minutes(1000, id="no number", called_number=None))
    assert review(sim, "factors") == []
    sim.publish(minutes(310, id="local", called_number=IN_GEORGIA))
    (doubted,) = review(sim, "factors")
    assert "originating PIU is 80, but the 32 calls that numbers place are 50%" in doubted.message
    assert figures([doubted]) == [(1, 300, "-3.00")]


@pytest.mark.parametrize(("length", "found"), [(4, True), (6, False), (19, False), (21, True)])
def test_a_customer_is_compared_with_its_last_months(sim, length, found):
    sim.publish(*month("2026-08"), *month(length=length))
    assert [f.customer for f in review(sim, "volume")] == ["ACME"] * found


def test_a_customer_that_has_vanished_is_found(sim):
    sim.publish(*month("2026-08", cic="0902"), *month())
    (gone,) = review(sim, "volume")
    assert gone.message.startswith("ZENITH has 0 minutes in 2026-10, against a usual 310")


def terminating(total, period="2026-10", calling_number="2125550100"):
    """Calls of that many minutes in all, none too long to be rated."""
    fields = {"direction": "terminating", "routing": "tandem", "calling_number": calling_number}
    lengths = [4000] * (total // 4000) + [total % 4000]
    return [
        minutes(length, f"{period}-10", id=f"t{period}-{calling_number}-{n}", **fields)
        for n, length in enumerate(lengths)
    ]


@pytest.mark.parametrize(
    ("settings", "inward", "found"),
    [
        ("", 1859, False),
        ("", 1860, True),
        ("revenue_sharing = true", 929, False),
        ("revenue_sharing = true", 930, True),
        ('carrier_type = "rate-of-return"', 9000, False),
    ],
)
def test_the_ratio_that_trips_depends_on_the_kind_of_carrier(sim, settings, inward, found):
    sim.publish(*month(), *terminating(inward), *terminating(3000, calling_number=IN_GEORGIA))
    tripped = review(sim, "access_stimulation", config=company(settings))
    assert [(f.office, f.minutes) for f in tripped] == [("ATL", inward)] * found


def test_a_rate_of_return_carrier_is_judged_on_three_months(sim):
    config = company('carrier_type = "rate-of-return"')
    sim.publish(*month(), *terminating(700_000), *terminating(700_000, "2026-09"))
    assert review(sim, "access_stimulation", config=config) == []
    sim.publish(*terminating(100_000, "2026-08"))
    assert len(review(sim, "access_stimulation", config=config)) == 1


def test_growth_trips_only_a_carrier_that_shares_revenue(sim):
    sim.publish(*month("2025-10", length=4), *month())
    assert review(sim, "access_stimulation") == []
    (grown,) = review(sim, "access_stimulation", config=company("revenue_sharing = true"))
    assert "originating minutes have grown 150% in a year" in grown.message


def test_findings_past_a_checks_limit_are_summed():
    fields = {"check": "volume", "period": "2026-10", "remedy": "", "command": ""}
    listed = in_order(Finding(message="x" * 999, amount=f"{n}.00", **fields) for n in range(100))
    assert len(listed) == MAX_PER_CHECK
    assert (listed[0].amount, len(listed[0].message)) == ("99.00", 400)
    assert listed[-1].amount == f"{sum(range(61))}.00"


def close_on(sim, period, bill_date, findings=()):
    run, today = sim.run(), sim.now.date()
    return asyncio.run(
        close_month(run, period, today, print_notice, bill_date=bill_date, findings=findings)
    )


def test_a_close_keeps_its_findings_once_and_takes_a_past_bill_date(sim):
    sim.publish(*month(days=range(1, 6)))
    findings = review(sim)
    close_on(sim, "2026-10", date(2026, 11, 2), findings)
    (manifest,) = sim.values(sim.topics.manifests, Manifest)
    assert (manifest.bill_date, manifest.findings) == (date(2026, 11, 2), findings)
    assert {s.due_date for s in sim.statements()} == {date(2026, 12, 2)}
    (stored,) = sim.logs[TopicPartition(sim.topics.manifests, 0)]
    assert json.loads(stored.value)["findings"][0]["check"] == "missing_days"


@pytest.mark.parametrize(
    ("bill_date", "complaint"),
    [
        (date(2026, 10, 30), "before the end of 2026-10"),
        (date(2026, 11, 4), "before the last bills, which were dated 2026-11-05"),
        (date(2062, 11, 5), "over 31 days ahead"),
    ],
)
def test_an_impossible_bill_date_closes_nothing(sim, bill_date, complaint):
    close_on(sim, "2026-09", date(2026, 11, 5))
    with pytest.raises(ConfigError, match=complaint):
        close_on(sim, "2026-10", bill_date)
    assert {s.period for s in sim.statements()} == {"2026-09"}
