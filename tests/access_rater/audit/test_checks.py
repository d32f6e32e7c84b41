"""Each check, on an honest history in which that very fault has been planted."""

from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from access_rater.audit import lines
from access_rater.audit.arithmetic import figures
from access_rater.audit.records import Rounding
from access_rater.audit.report import EXAMPLES_PER_CHECK
from access_rater.cli.traffic.lines import month_of_lines
from rating import outcomes, totals
from tests.support import billing
from tests.support.at_rest import History, close
from tests.support.company import COMPANY, call, config_of, timed_call
from tests.support.end_users import FUSION, RETAIL, connect, line_event, usf
from tests.support.simulation import Record, Simulation
from topics.client.close_spans import CloseSpan

CORRECTED = COMPANY.replace('["0902"]', '["0902", "9999"]') + (
    'contract_rates = [{ element = "orig-direct", rate = "0.02", effective = 2025-01-01 }]'
)


def minutes(number, id_, month="10", **fields):
    return timed_call(number * 60_000 + 1, f"2026-{month}-10T15:00:00Z", id=id_, **fields)


@pytest.fixture(scope="module")
def honest_logs(tmp_path_factory):
    with Simulation(tmp_path_factory.mktemp("honest"), partitions=1) as simulation:
        simulation.publish(
            *(minutes(100, name) for name in ("plain", "plain", "voided", "replaced")),
            minutes(200, "replaced"),
            minutes(300, "repriced", cic="0902"),
            minutes(400, "recycled", cic="9999"),
            minutes(500, "next-month", month="11"),
            call(id="written-off", release_sent_at=None),
            call(id="suspended", office="NOWHERE"),
        )
        close(simulation, "2026-10")
        simulation.publish(minutes(600, "late"))
        billing.void(simulation, ids=("voided",))
        billing.rerate(simulation, config_of(CORRECTED), "2026-10")
        billing.replace(simulation)
        billing.write_off(simulation, "lost", ids=("written-off",))
        billing.recycle(simulation)
        close(simulation, "2026-11")
        simulation.publish(minutes(700, "unbilled"))
        simulation.drain()
        return simulation.logs


@pytest.fixture
def history(honest_logs):
    return History(honest_logs)


def test_a_history_with_every_kind_of_correction_reconciles(history):
    report = history.audit()
    assert (report.differences, report.notes) == ([], [])
    assert report.outcomes == {"rated": 7, "skipped": 4, "suspended": 1}
    assert report.verdict.startswith("Reconciled: 12 inputs, 4 total lines")
    assert report.statements == 4


def test_sums_that_are_spilled_to_disk_add_up_the_same(history, monkeypatch):
    in_memory = history.audit()
    monkeypatch.setattr(lines, "_SUMS_IN_MEMORY", 1)
    assert history.audit() == in_memory


def test_an_input_with_no_outcome_is_lost(history):
    history.remove("skipped", reason="duplicate")
    assert history.named("lost") == "cdr[0] offset 1: the input has no outcome"


def test_an_input_with_two_outcomes_is_doubled(history):
    history.repeat("skipped", reason="duplicate")
    assert history.named("doubled") == "cdr[0] offset 1: attempt 1 has 2 outcomes"


def test_an_outcome_of_nothing_that_was_sent_is_named(history):
    for origin in ({"topic": "cdr", "partition": 0, "offset": 99}, {"topic": "elsewhere"}):
        history.repeat("skipped", {"origin": origin}, reason="duplicate")
    assert "cdr[0] offset 99" in history.named("no-input")
    assert "elsewhere[0]" in history.named("no-input")


def test_a_missing_attempt_is_named(history):
    history.remove("suspense", id="recycled")
    assert "offset 6: its attempts are [2]" in history.named("attempts")


def test_a_void_without_its_reversal_leaves_two_outcomes(history):
    history.remove("rated-usage", id="voided", entry="reversal")
    assert "offset 2: the charge of attempt 1 stands" in history.named("doubled")


def test_a_reversal_without_its_replacement_is_lost(history):
    history.remove("rated-usage", id="repriced", revision=2)
    assert "offset 5: its charge was reversed" in history.named("lost")


def test_a_duplicate_that_was_charged_is_rated_twice(history):
    origin = history.find("skipped", reason="duplicate")[1]["origin"]
    history.remove("skipped", reason="duplicate")
    history.repeat("rated-usage", {"origin": origin}, id="plain")
    assert history.named("rated-twice") == "2026-10/cdr/atl/plain: revisions [1, 1] all stand"
    assert not history.named("doubled")


def test_a_revision_that_is_used_again_is_rated_twice(history):
    history.change("rated-usage", {"revision": 1}, id="repriced", revision=2)
    assert "revision 1 was charged more than once" in history.named("rated-twice")


def test_a_first_copy_that_was_skipped_as_a_duplicate_is_lost(history):
    history.change("skipped", {"key": "2026-10/cdr/atl/only"}, reason="duplicate")
    assert "atl/only: it was skipped as a duplicate" in history.named("lost")


def test_a_reversal_must_be_its_charges_exact_negative(history):
    history.change("rated-usage", {"amount": "-0.01"}, id="voided", entry="reversal")
    assert "voided: revision 1's is not its charge's negative" in history.named("reversal")


def test_a_charge_cannot_be_reversed_twice(history):
    history.repeat("rated-usage", id="voided", entry="reversal")
    assert "voided: revision 1 has no charge left" in history.named("reversal")


def test_a_total_that_is_a_millisecond_out_is_named(history):
    line = {"customer": "ACME", "period": "2026-11"}
    history.repeat("monthly-totals", {"exact_quantity": "30000002"}, **line)
    assert "is 30000002; the shares add up to 30000001" in history.named("total")


def test_a_total_that_was_never_published_is_named(history):
    history.remove("monthly-totals", period="2026-11")
    assert "never published" in history.named("total")


def test_a_total_with_no_shares_behind_it_is_named(history):
    history.repeat("monthly-totals", {"customer": "NOBODY"})
    assert history.named("total").startswith("NOBODY ")


@pytest.mark.parametrize("wrong", [{"quantity": 500}, {"amount": "9.99"}, {"amount": None}])
def test_a_total_that_is_wrongly_rounded_is_named(history, wrong):
    history.repeat("monthly-totals", wrong, period="2026-11")
    assert "the rule gives 501 for" in history.named("rounding")


def test_a_statement_that_was_issued_twice_is_named(history):
    history.repeat("statements", number="2026-10-ACME")
    assert history.named("statement") == "2026-10-ACME: it was issued more than once"


def test_a_statement_that_lacks_a_part_is_named(history):
    history.change("statements", {"parts": 2}, number="2026-10-ACME")
    assert history.named("statement") == "2026-10-ACME: it has parts [1] of 2"


def test_a_statement_whose_lines_do_not_make_its_total_is_named(history):
    history.change("statements", {"total": "1000.00"}, number="2026-10-ACME")
    assert "its total is 1000.00" in history.named("statement")


def change_line(history, number, changes):
    first, *others = history.find("statements", number=number)[1]["lines"]
    history.change("statements", {"lines": [first | changes, *others]}, number=number)


@pytest.mark.parametrize("wrong", [{"customer": "ZENITH"}, {"period": "2026-11"}])
def test_a_statement_that_bills_another_customer_or_a_later_month_is_named(history, wrong):
    change_line(history, "2026-10-ACME", wrong)
    assert "2026-10-ACME: it bills" in history.named("statement")


@pytest.mark.parametrize("wrong", [{"earlier_quantity": 7}, {"earlier_amount": "7.00"}])
def test_a_line_that_does_not_follow_on_from_earlier_statements_is_named(history, wrong):
    change_line(history, "2026-11-ACME", wrong)
    assert "earlier statements billed 301" in history.named("chain")


@pytest.mark.parametrize("wrong", [{"quantity": 300}, {"quantity": 302}, {"amount": "0.01"}])
def test_a_line_that_bills_other_than_what_was_rated_is_named(history, wrong):
    change_line(history, "2026-10-ACME", wrong)
    assert "statements up to 2026-10 bill" in history.named("billed")


def test_usage_that_a_close_left_out_is_named(history):
    history.change("statements", {"lines": [], "total": "0.00"}, number="2026-11-ZENITH")
    assert history.named("billed").startswith("ZENITH 2026-10")


def test_usage_rated_during_a_close_may_be_on_either_statement(history):
    history.logs["internal.runs"].append(
        Record(9, *CloseSpan("2026-10", [1], None).record, timestamp=0, headers=())
    )
    assert history.audit().differences == []
    change_line(history, "2026-10-ACME", {"quantity": 5000})
    assert " to " in history.named("billed").partition(", not ")[2]


@pytest.mark.parametrize("field", ["statements", "records", "lines", "total"])
def test_a_manifest_that_disagrees_with_its_statements_is_named(history, field):
    history.change("manifests", {field: "99" if field == "total" else 99}, period="2026-10")
    assert f"2026-10: it gives {field} 99" in history.named("manifest")


def test_a_month_has_exactly_one_manifest(history):
    history.remove("manifests", period="2026-10")
    history.repeat("manifests", period="2026-11")
    assert "2026-10: the month has statements, but no manifest" in history.named("manifest")
    assert "2026-11: the month has two manifests" in history.named("manifest")


def test_a_close_that_is_under_way_is_only_noted(history):
    history.remove("manifests", period="2026-11")
    history.remove("statements", number="2026-11-ZENITH")
    report = history.audit()
    assert (report.differences, report.notes) == ([], ["The close of 2026-11 has not finished."])


def test_records_that_cannot_be_read_are_all_counted_and_the_first_are_named(history):
    for _ in range(EXAMPLES_PER_CHECK):
        history.add("rated-usage", b"\xff")
        history.add("statements", {"number": 7})
    report = history.audit()
    assert report.found == {"unreadable": 2 * EXAMPLES_PER_CHECK}
    assert len(report.differences) == EXAMPLES_PER_CHECK


def test_a_months_audit_counts_its_own_inputs_with_their_latest_outcomes(history):
    history.period = "2026-10"
    report = history.audit()
    assert (report.differences, report.notes) == ([], [])
    assert report.outcomes == {"rated": 6, "skipped": 3}
    assert report.verdict.startswith("Reconciled 2026-10: 9 inputs, 3 total lines")
    history.period = "2026-11"
    assert history.audit().outcomes == {"rated": 1, "skipped": 1, "suspended": 1}


STRAY = {"origin": {"topic": "cdr", "partition": 0, "offset": 99}}
OCTOBERS_FAULTS = [
    lambda h: h.repeat("skipped", reason="duplicate"),
    lambda h: h.repeat("skipped", {"key": None}, reason="duplicate"),
    lambda h: h.remove("suspense", id="recycled"),
    lambda h: h.remove("rated-usage", id="voided", entry="reversal"),
    lambda h: h.remove("rated-usage", id="repriced", revision=2),
    lambda h: h.change("rated-usage", {"amount": "-0.01"}, id="voided", entry="reversal"),
    lambda h: h.repeat("monthly-totals", {"quantity": 1}, period="2026-10"),
    lambda h: h.repeat("statements", number="2026-10-ACME"),
    lambda h: change_line(h, "2026-11-ACME", {"earlier_quantity": 7}),
    lambda h: h.change("statements", {"lines": [], "total": "0.00"}, number="2026-10-ZENITH"),
    lambda h: h.change("manifests", {"lines": 99}, period="2026-10"),
]


@pytest.mark.parametrize("plant", OCTOBERS_FAULTS)
def test_a_months_audit_names_that_months_faults_as_the_full_one_does(history, plant):
    plant(history)
    in_full = history.audit().differences
    history.period = "2026-10"
    assert history.audit().differences == in_full != []
    history.period = "2026-11"
    assert history.audit().differences == []


@pytest.mark.parametrize(
    ("plant", "check"),
    [
        (lambda h: h.remove("skipped", reason="duplicate"), "lost"),
        (lambda h: h.add("cdr", b"never read"), "lost"),
        (lambda h: h.repeat("skipped", STRAY | {"key": None}, reason="duplicate"), "no-input"),
        (lambda h: h.add("rated-usage", b"\xff"), "unreadable"),
    ],
)
def test_what_belongs_to_no_month_is_named_in_the_audit_of_any(history, plant, check):
    plant(history)
    for history.period in ("2026-10", "2020-01"):
        assert history.audit().found == {check: 1}


def test_a_charge_on_a_months_last_evening_is_judged_with_all_of_its_identity(tmp_path):
    with Simulation(tmp_path, partitions=1) as simulation:
        simulation.publish(*(timed_call(1000, f"2026-11-{d}T02:00:00Z") for d in ("01", "20")))
        billing.replace(simulation)
        history = History(simulation.logs)
    history.period = "2026-10"
    assert history.audit().differences == []
    history.remove("rated-usage", entry="reversal")
    assert history.named("rated-twice") == "2026-11/cdr/atl/e1: revisions [1, 2] all stand"


def test_line_events_and_monthly_charges_reconcile_and_are_checked(tmp_path):
    with Simulation(tmp_path, RETAIL, partitions=1) as simulation:
        others = list(month_of_lines(RETAIL, 300, 1, "2026-10"))
        simulation.publish(*others, connect(FUSION, "business"))
        close(simulation, "2026-10")
        simulation.publish(line_event("disconnect", "2026-10-11"))
        billing.rerate(simulation, config_of(COMPANY + usf("2026-Q4", "50")), "2026-10")
        close(simulation, "2026-11")
        history = History(simulation.logs)
    report = history.audit()
    assert (report.differences, report.outcomes.total()) == ([], len(others) + 2)

    history.remove("rated-usage", type="monthly-charge", customer="A", entry="reversal")
    assert history.audit().found.keys() == {"rated-twice", "total", "billed"}


DIRECTIONS = ["up", "half-up", "down"]


@given(
    exact=st.decimals(-(10**12), 10**12, places=4) | st.integers(-9, 9).map(lambda n: n * 30_000),
    rate=st.decimals(0, 10, places=3),
    quantity=st.sampled_from([*DIRECTIONS, "none"]),
    amount=st.sampled_from(DIRECTIONS),
)
def test_the_auditors_arithmetic_agrees_with_the_raters(exact, rate, quantity, amount):
    rounding = outcomes.Rounding(quantity, amount)
    line = totals.Sum("element", "interstate", str(rate), "ms", rounding, Decimal(exact))
    assert figures(Decimal(exact), "ms", rate, Rounding(quantity, amount)) == totals.billable(line)
