import asyncio
from datetime import UTC, date, datetime

import pytest

from access_rater.cli.notices import print_notice
from access_rater.closing.month import check_ended, draft_statements, earlier_close
from rating import statements
from rating.errors import ConfigError
from rating.statements import Manifest
from tests.support.billing import close
from tests.support.company import COMPANY, CONFIG, config_of, lnp_query, timed_call
from tests.support.months import billed, company_with_contract, minutes, statement_of
from topics.client.statements import read_statements

TARIFF = "0.001343"


def test_a_statement_bills_the_months_total_lines_and_no_later_ones(simulation):
    simulation.publish(minutes(600, id="a"), minutes(400, id="b"), minutes(9, "2026-11-01", id="c"))
    close(simulation, "2026-10")
    assert billed(simulation, "2026-10") == [("2026-10", "current", TARIFF, 1000, "1.34")]
    assert statement_of(simulation, "2026-10").total == "1.34"


def test_the_first_close_sweeps_up_all_earlier_usage(simulation):
    simulation.publish(minutes(1000, "2026-03-10"), minutes(2000))
    close(simulation, "2026-10")
    assert billed(simulation, "2026-10") == [
        ("2026-03", "late", TARIFF, 1000, "1.34"),
        ("2026-10", "current", TARIFF, 2000, "2.69"),
    ]


def test_late_usage_is_priced_by_its_own_date_and_billed_on_the_next_statement(simulation):
    rates = ("0.01", "2026-01-01", "2026-10-31"), ("0.05", "2026-11-01")
    simulation.configs.use(config_of(company_with_contract(*rates)))
    simulation.publish(minutes(100, id="on time"))
    close(simulation, "2026-10")
    october = statement_of(simulation, "2026-10")

    simulation.publish(minutes(30, id="late"), minutes(30, "2026-11-10"))
    close(simulation, "2026-11")
    assert billed(simulation, "2026-11") == [
        ("2026-10", "late", "0.01", 30, "0.30"),
        ("2026-11", "current", "0.05", 30, "1.50"),
    ]
    assert statement_of(simulation, "2026-10") == october
    assert [line.quantity for line in simulation.lines()] == [130, 30]


def test_late_seconds_that_fit_in_a_minute_already_billed_make_no_line(simulation):
    simulation.publish(timed_call(20_000, "2026-10-10T15:00:00Z", id="a"))
    close(simulation, "2026-10")
    simulation.publish(timed_call(40_000, "2026-10-10T15:00:00Z", id="b"))
    close(simulation, "2026-11")
    assert [line[3] for line in billed(simulation, "2026-10")] == [1]
    assert billed(simulation, "2026-11") == []


def test_a_late_line_bills_the_difference_of_rounded_amounts(simulation):
    simulation.publish(minutes(3, id="a"))  # 0.004029
    close(simulation, "2026-10")
    simulation.publish(minutes(3, id="b"))
    close(simulation, "2026-11")
    assert [statement_of(simulation, m).total for m in ("2026-10", "2026-11")] == ["0.00", "0.01"]


def test_a_carrier_with_no_usage_gets_an_empty_statement(simulation):
    simulation.publish(minutes(1000))
    close(simulation, "2026-10")
    empty = statement_of(simulation, "2026-10", "ZENITH")
    assert (empty.lines, empty.total, empty.customer_name) == ([], "0.00", "Zenith Networks")


@pytest.mark.parametrize(
    ("setting", "due"), [("", date(2027, 1, 14)), ("payment_days = 10", date(2026, 12, 25))]
)
def test_a_statement_is_dated_the_day_of_the_close_and_due_as_set(simulation, setting, due):
    simulation.configs.use(config_of(COMPANY.replace("[company]", f"[company]\n{setting}")))
    close(simulation, "2026-10")
    statement = statement_of(simulation, "2026-10")
    assert (statement.bill_date, statement.due_date) == (date(2026, 12, 15), due)


def test_a_large_statement_comes_in_parts_that_the_manifest_counts(simulation, monkeypatch):
    monkeypatch.setattr(statements, "LINES_PER_PART", 2)
    simulation.publish(*(minutes(1000, f"2026-{month:02d}-10") for month in range(6, 11)))
    simulation.publish(minutes(1000, id="z", cic="0902"), minutes(1, id="lost", cic="9999"))
    manifest = close(simulation, "2026-10")

    parts = [s for s in simulation.statements() if s.customer == "ACME"]
    assert [(s.part, s.parts, s.total) for s in parts] == [
        (1, 3, "2.68"),
        (2, 3, "2.68"),
        (3, 3, "1.34"),
    ]
    assert (manifest.statements, manifest.records, manifest.lines) == (2, 4, 6)
    assert manifest.total == "8.04"
    assert manifest.outcomes == {"rated": 6, "suspended/unknown_customer": 1}
    (whole,) = asyncio.run(read_statements(simulation, "acme", "2026-10"))
    assert (len(whole.lines), whole.total) == (5, "6.70")


def test_a_statement_is_not_read_until_all_its_parts_are(simulation, monkeypatch):
    monkeypatch.setattr(statements, "LINES_PER_PART", 1)
    simulation.publish(minutes(1), minutes(1, "2026-09-10"))
    close(simulation, "2026-10")
    for tp in simulation.partitions_of(simulation.topics.statements):
        simulation.logs[tp] = [r for r in simulation.logs[tp] if r.key != b"ACME/2026-10/2"]
    assert asyncio.run(read_statements(simulation, "ACME")) == []


def test_closing_twice_changes_nothing_even_after_late_usage(simulation):
    simulation.publish(minutes(1000))
    manifest, issued = close(simulation, "2026-10"), simulation.statements()
    simulation.publish(minutes(500, id="late"))
    assert close(simulation, "2026-10") == manifest
    assert simulation.statements() == issued
    assert simulation.values(simulation.topics.manifests, Manifest) == [manifest]


def test_months_close_in_order(simulation):
    close(simulation, "2026-10")
    with pytest.raises(ConfigError, match="2026-10 is already closed"):
        asyncio.run(earlier_close(simulation, "2026-09"))


def test_a_month_can_be_closed_from_the_day_after_its_last():
    check_ended("2026-10", date(2026, 11, 1))
    with pytest.raises(ConfigError, match="has not ended"):
        check_ended("2026-10", date(2026, 10, 31))


def test_a_dry_run_drafts_the_lines_that_the_close_then_bills(simulation):
    async def drafts():
        today = simulation.now.date()
        return [
            d async for d in draft_statements(simulation, CONFIG, "2026-11", today, print_notice)
        ]

    simulation.publish(minutes(1000))
    close(simulation, "2026-10")
    simulation.publish(minutes(500, id="late"), lnp_query())
    simulation.drain()
    (draft,) = asyncio.run(drafts())
    close(simulation, "2026-11")
    assert draft.lines == statement_of(simulation, "2026-11").lines != []


def test_nothing_is_too_old_before_any_close(simulation):
    simulation.publish(minutes(1, "2022-09-10"))
    assert simulation.counts() == {"rated": 1}


def test_an_event_over_a_day_ahead_of_the_clock_is_suspended(simulation):
    simulation.publish(minutes(1, "2026-12-15", id="today"), minutes(1, "2026-12-16", id="later"))
    assert simulation.counts() == {"rated": 1, "suspended/future_dated": 1}


def test_duplicates_are_known_for_twelve_months_from_the_close(simulation):
    simulation.publish(minutes(1))
    close(simulation, "2026-10")
    simulation.now = datetime(2027, 12, 14, 17, tzinfo=UTC)
    simulation.publish(minutes(1))
    assert simulation.counts() == {"rated": 1, "skipped/duplicate": 1}

    simulation.now = datetime(2027, 12, 15, 17, tzinfo=UTC)
    simulation.publish(minutes(1), minutes(1, "2026-09-10"), minutes(1, "2026-11-10"))
    assert simulation.counts() == {"rated": 2, "skipped/duplicate": 1, "suspended/too_old": 2}


def test_expired_identities_leave_the_table_and_the_changelog(simulation):
    def remembered(month):
        """How many of the month's identities are in the table, and packs in the changelog."""
        tables = (simulation.state("rate", n) for n in range(simulation.partitions))
        changelog = asyncio.run(simulation.latest(simulation.topics.rate.changelog))
        packs = [key for key in changelog if key.startswith(b"pack/" + month)]
        return sum(len(list(table.scan(month))) for table in tables), bool(packs)

    simulation.partitions = 1
    simulation.publish(*(minutes(1, id=f"e{n}") for n in range(20)), minutes(1, "2026-11-10"))
    close(simulation, "2026-10")
    assert remembered(b"2026-10") == (20, True)

    simulation.now = datetime(2028, 1, 1, tzinfo=UTC)
    simulation.publish(minutes(1, "2027-12-10"))
    simulation.drain()
    assert remembered(b"2026-10") == (0, False)
    assert remembered(b"2026-11") == (1, True)
