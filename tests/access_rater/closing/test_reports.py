"""What `statement`, `suspense`, `study` and `explain` find, with no broker."""

import csv
import io
from datetime import date, timedelta
from decimal import Decimal

import pytest

from access_rater.bills.statements import as_csv
from access_rater.cli.output import stream_records
from access_rater.history.events import explain_history
from access_rater.history.study import read_days, studies
from access_rater.history.suspense import by_reason
from access_rater.history.total_lines import EventsBehind, LineChoice, chosen_lines, explain_lines
from rating.errors import OperatingError
from tests.support.billing import close, recycle, rerate, void
from tests.support.company import COMPANY, CONFIG, NOW, config_of, timed_call
from tests.support.end_users import T583, connect
from tests.support.months import PENNY, minutes, statement_of
from tests.support.reading import read_now, store_configs
from topics.client.suspense import open_items


@pytest.fixture
def corrected(simulation):
    """October is billed; then come a late call, a corrected rate and November."""
    simulation.publish(timed_call(59_970_000, "2026-10-10T15:00:00Z", id="first"))
    close(simulation, "2026-10")
    simulation.publish(minutes(20, "2026-09-10", id="late"))
    rerate(simulation, PENNY, "2026-10")
    simulation.publish(minutes(300, "2026-11-10", id="next"))
    close(simulation, "2026-11")
    store_configs(simulation, CONFIG, PENNY)
    return simulation


def texts(explanation, name):
    return [step.text for step in explanation.steps if step.name == name]


def test_a_statements_csv_adds_up_and_marks_each_line(corrected):
    statement = statement_of(corrected, "2026-11")
    rows = list(csv.DictReader(io.StringIO(as_csv(statement))))
    assert [row["kind"] for row in rows] == ["late", "correction", "correction", "current"]
    assert sum(Decimal(row["amount"]) for row in rows) == Decimal(statement.total)


def test_names_stay_text_in_csv(corrected):
    statement = statement_of(corrected, "2026-11")
    statement.customer_name = statement.lines[0].office = "=1+1<script>"
    assert "'=1+1<script>" in as_csv(statement)


def test_suspense_is_summed_by_reason_with_a_few_examples(simulation):
    simulation.publish(*(minutes(1, id=f"e{n}", cic="9999") for n in range(5)))
    simulation.publish(minutes(1, office="MARS"))
    simulation.drain()
    common, rare = read_now(by_reason(open_items(simulation), NOW + timedelta(hours=2)))
    assert (common.reason, common.count, common.age_seconds) == ("unknown_customer", 5, 7200)
    assert len(common.examples) == 3
    assert (rare.count, rare.examples[0].id) == (1, "e1")
    assert "MARS" in rare.examples[0].message


def test_an_item_that_fails_again_is_listed_once_and_keeps_its_age(simulation):
    simulation.publish(minutes(1, cic="9999"))
    simulation.drain()
    simulation.now += timedelta(days=3)
    recycle(simulation)
    ((_, item),) = read_now(open_items(simulation))
    assert (item.attempt, item.suspended_at) == (2, NOW)


@pytest.mark.parametrize("count", [0, 1000, 2001])
def test_a_long_listing_in_csv_has_one_header_and_every_row(capsys, count):
    async def rows():
        for n in range(count):
            yield {"n": n}

    assert read_now(stream_records(rows(), ["n"], "csv")) == count
    assert capsys.readouterr().out.split() == ["n", *map(str, range(count))]


def test_a_study_sets_the_measured_piu_beside_the_reported_one(simulation):
    simulation.publish(
        minutes(30, id="interstate"),
        minutes(10, id="intrastate", called_number="4045550199"),
        minutes(10, id="unplaced", called_number="8005550100"),
        minutes(125, "2026-10-12", id="in", direction="terminating"),
        minutes(500, "2026-10-11", id="voided"),
        minutes(7, "2026-11-10", id="another month"),
    )
    void(simulation, ids=("voided",))
    (study,) = studies(read_now(read_days(simulation, "2026-10")), CONFIG, date(2026, 10, 14))
    assert (study.originating_piu_measured, study.originating_piu_reported) == ("75.0", 80)
    assert (study.terminating_piu_measured, study.terminating_piu_reported) == ("0.0", 60)
    assert (study.calls, study.unplaced_percent, study.terminating_ratio) == (4, "25.0", "2.50")
    assert [day.day for day in study.silent_days["ATL"]] == [*range(1, 10), 11, 13]
    assert len(study.silent_days["NYC"]) == 13


def test_a_study_gives_no_figure_that_no_call_supports(simulation):
    simulation.publish(minutes(5, direction="terminating", calling_number=None))
    simulation.drain()
    (study,) = studies(read_now(read_days(simulation, None)), CONFIG, NOW.date())
    assert study.terminating_ratio is study.terminating_piu_measured is None


def test_each_revision_is_explained_under_the_configuration_that_priced_it(corrected):
    first, reversal, second = read_now(explain_history(corrected, "FIRST"))
    assert [(e.outcome, e.config) for e in (first, reversal, second)] == [
        ("rated", CONFIG.hash),
        ("reversed", CONFIG.hash),
        ("rated", PENNY.hash),
    ]
    assert texts(first, "Rate")[0].startswith("0.001343 for orig-direct: fusion-fcc1 5.4.3")
    assert texts(second, "Rate")[0].startswith("0.01 for orig-direct: the customer's contract")
    assert Decimal(reversal.amount) == -Decimal(first.amount)


def test_a_history_runs_from_suspense_to_a_void_with_its_note(simulation):
    mended = config_of(COMPANY.replace('["0901"]', '["9999"]'))
    store_configs(simulation, CONFIG, mended)
    simulation.publish(minutes(1, id="é", cic="9999"), minutes(1, id="É", office="NYC"))
    recycle(simulation, mended)
    void(simulation, "a test call", ids=("é",), office="atl")
    history = read_now(explain_history(simulation, "É", office="atl"))
    assert [(e.outcome, e.reason) for e in history] == [
        ("suspended", "unknown_customer"),
        ("rated", None),
        ("reversed", None),
        ("skipped", "voided"),
    ]
    assert texts(history[-1], "Run")[0].endswith(": a test call")


def test_a_line_shows_its_sum_its_rounding_and_what_each_statement_billed(corrected):
    old, new = explain_lines(*read_now(chosen_lines(corrected, LineChoice("acme", "2026-10"))))
    assert [step.text for step in new.steps] == [
        "its events' shares come to 59,970,000 ms = 999.5 min",
        "rounded up, once: 1,000 min",
        "1,000 x 0.01 = 10, rounded half up to the cent: 10.00",
        "1,000 min, 10.00 on 2026-11-ACME (correction)",
        "none",
    ]
    assert texts(old, "Billed") == [
        "1,000 min, 1.34 on 2026-10-ACME (current)",
        "-1,000 min, -1.34 on 2026-11-ACME (correction), after 1,000 min, 1.34 on earlier ones",
    ]


def test_lines_are_chosen_by_their_statement_or_their_rate(corrected):
    def periods(**choice):
        lines, _ = read_now(chosen_lines(corrected, LineChoice("ACME", **choice)))
        return [line.period for line in lines]

    assert periods(statement="2026-10") == ["2026-10"]
    assert periods(statement="2026-11", rate=Decimal("0.0100")) == ["2026-10", "2026-11"]
    with pytest.raises(OperatingError, match="no line fits"):
        periods(period="2026-10", office="NYC")


def test_the_events_behind_lines_add_up_to_them(corrected):
    lines, _ = read_now(chosen_lines(corrected, LineChoice("ACME", "2026-10")))
    behind = EventsBehind(lines)
    assert not behind.add_up
    rows = read_now(behind.rows(corrected))
    assert [(row["id"], row["entry"], row["quantity"]) for row in rows] == [
        ("first", "charge", "59970000"),
        ("first", "reversal", "-59970000"),
        ("first", "charge", "59970000"),
    ]
    assert rows[0]["called_number"] == "2125550100"
    assert behind.add_up


def test_a_subscribers_line_is_explained_from_its_event_to_its_statement(simulation):
    store_configs(simulation, CONFIG)
    simulation.publish(connect(T583, "residential", on="2026-10-17", id="new line"))
    close(simulation, "2026-10")
    (event,) = read_now(explain_history(simulation, "new line"))
    assert texts(event, "Line") == ["connect 1 of account A on 2026-10-17"]

    lines, statements = read_now(
        chosen_lines(simulation, LineChoice("A", "2026-10", element="common-line"))
    )
    assert texts(explain_lines(lines, statements)[0], "Billed") == [
        "0.5 months, 2.71 on 2026-10-A (current)"
    ]
    (row,) = read_now(EventsBehind(lines).rows(simulation))
    (charge,) = read_now(explain_history(simulation, row["id"]))
    assert texts(charge, "Charge")[0].startswith("common-line: 15/30 of a month x 5.41")
