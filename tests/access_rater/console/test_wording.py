"""A cure, a remedy and a notice are values, which the two front ends put in their own words."""

from datetime import date

import pytest
from msgspec import to_builtins

from access_rater.cli.notices import print_notice
from access_rater.console.tasks.findings import remedy_of, with_actions
from access_rater.console.wording import advice_for_reason, lines_of
from access_rater.history.remedies import remedy_for
from rating.cures import Cure
from rating.notices import Notice, warning
from rating.review.findings import OpenFinding, command_for

SEPTEMBER = {"since": date(2026, 9, 1), "until": date(2026, 9, 30)}


@pytest.mark.parametrize(
    ("cure", "command", "route", "body"),
    [
        (
            Cure("close", period="2026-09", dry_run=True),
            "close --period 2026-09 --dry-run",
            "close",
            {"period": "2026-09"},
        ),
        (
            Cure("replace", reason="conflict"),
            "recycle --reason conflict --replace",
            "replace",
            {"reason": "conflict"},
        ),
        (
            Cure("write-off", note="Sent again"),
            "recycle --write-off --note 'Sent again'",
            "write-off",
            {"note": "Sent again"},
        ),
        (
            Cure("void", id="--a b", office="ATL"),
            "void --id '--a b' --office ATL",
            "void",
            {"ids": ["--a b"], "office": "ATL"},
        ),
        (
            Cure("void", **SEPTEMBER),
            "void --since 2026-09-01 --until 2026-09-30",
            "void",
            SEPTEMBER,
        ),
        (Cure("publish", source="pbx"), "publish --source pbx FILE", "upload", {"source": "pbx"}),
    ],
)
def test_a_cure_has_a_command_and_a_route_that_do_the_same(cure, command, route, body):
    assert command_for(cure) == f"access-rater {command}"
    assert (remedy_of(cure).route, remedy_of(cure).body) == (f"/api/{route}", body)


def test_a_cure_with_no_route_has_no_action():
    assert remedy_of(Cure("study", period="2026-10")) is None


def test_a_suspense_findings_action_names_its_cause_and_the_cure_is_not_stored():
    cure = Cure("recycle", reason="no_rate", cause="office ATL has no transport_miles")
    finding = OpenFinding(check="suspense", period="2026-10", message="m", remedy="r", cure=cure)
    (shown,) = with_actions([finding])
    assert shown.action.cause == "office ATL has no transport_miles"
    assert shown.advice == "Give the office its transport_miles, then recycle."
    assert to_builtins(finding).keys() - to_builtins(finding.stored()).keys() == {"cure"}


@pytest.mark.parametrize(
    ("reason", "message"),
    [
        ("held", ""),
        ("conflict", ""),
        ("malformed", ""),
        ("future_dated", ""),
        ("unknown_office", ""),
        ("no_rate", "a payment is no charge"),
    ],
)
def test_only_the_command_lines_remedy_names_a_command(reason, message):
    assert "`recycle" in remedy_for(reason, [message])
    assert [sign for sign in ("`", "--", "{") if sign in advice_for_reason(reason, [message])] == []


def test_each_front_end_names_a_notices_cure_in_its_own_way(capsys):
    notice = Notice(
        "2 are left out.",
        ("A", "B"),
        cure=Cure("rerate", period="2026-10"),
        cure_effect="bills them.",
    )
    print_notice(notice)
    print_notice(warning("a\x1bb"))
    assert capsys.readouterr().err.splitlines() == [
        "2 are left out. `rerate --period 2026-10` bills them.",
        "  A",
        "  B",
        "warning: a\\x1bb",
    ]
    assert lines_of(notice) == ["2 are left out. Rerating 2026-10 bills them.", "  A", "  B"]
