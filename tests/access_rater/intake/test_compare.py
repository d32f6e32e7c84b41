"""A capture, and the switch's own file of the same calls."""

import csv
import json
import random
from datetime import UTC, datetime
from decimal import Decimal

import pytest
from click.testing import CliRunner

from access_rater.cli import cli
from tests.support.captures import SOURCE, START, capture, outgoing
from tests.support.company import COMPANY
from tests.support.switches import DEFAULTS

SWITCH = f'[sources.switch]\nformat = "csv"\ntimezone = "UTC"\ndefaults = {{ {DEFAULTS} }}\n'
_chance = random.Random(7)
# Each call's start, length and called number. They cross midnight, and many share their numbers.
CALLS = [
    (n * 1500 + _chance.random() * 900, _chance.randint(5, 400), f"21255501{n % 5:02d}")
    for n in range(60)
]
DROPPED, STRETCHED = {3, 17, 50}, {8: 90, 41: 30}


def row(number, start, seconds, called, ahead=0):
    at = datetime.fromtimestamp(int(START + start + ahead), UTC)
    return f"r{number},{at:%F %T},{seconds},4045550100,{called}\n"


@pytest.fixture
def compare(tmp_path):
    (tmp_path / "carrier.toml").write_text(COMPANY + SOURCE + SWITCH)

    def run(rows, *options, more_signals=(), status=0):
        signals = [s for at, length, to in CALLS for s in outgoing(at, length, called=to)]
        (tmp_path / "link.pcap").write_bytes(capture(*signals, *more_signals))
        header = "id,start_at,duration_s,calling_number,called_number\n"
        (tmp_path / "cdr.csv").write_text(header + "".join(rows))
        line = ["compare", f"--config={tmp_path / 'carrier.toml'}", *options]
        line += [f"--left={tmp_path / 'link.pcap'}", "--left-source=ss7"]
        line += [f"--right={tmp_path / 'cdr.csv'}", "--right-source=switch"]
        result = CliRunner().invoke(cli, line, catch_exceptions=False)
        assert result.exit_code == status, result.stderr
        return result

    return run


def spoiled(ahead=0):
    return [
        row(n, start, seconds + STRETCHED.get(n, 0), called, ahead)
        for n, (start, seconds, called) in enumerate(CALLS)
        if n not in DROPPED
    ]


def records(result):
    return [json.loads(line) for line in result.stdout.splitlines()]


@pytest.mark.parametrize(
    ("ahead", "said"),
    [
        (0, "clocks agree"),
        (-47, "seconds behind the left's"),
        (5 * 3600 + 13, "5 hours and 12."),
        (-4 * 3600, "timezone is wrong"),
    ],
)
def test_it_finds_the_calls_that_were_dropped_or_stretched(compare, ahead, said):
    result = compare(spoiled(ahead), "--calls", "--format=json")
    expected = dict.fromkeys(DROPPED, ("only-left", None, None))
    expected |= {n: ("differs", f"r{n}", f"{CALLS[n][1] + s}.000") for n, s in STRETCHED.items()}
    assert [
        (c["left_seconds"], c["finding"], c["right_id"], c["right_seconds"])
        for c in records(result)
    ] == [(f"{CALLS[n][1]}.000", *expected[n]) for n in sorted(expected)]
    assert said in result.stderr
    assert "55 the same, 2 different, 3 only on the left, 0 only on the right" in result.stderr


def test_totals_are_by_day_and_customer_in_minutes_and_dollars(compare):
    rows = [*spoiled(), row("x", 100_000, 600, "3125550100")]
    totals = list(csv.DictReader(compare(rows, "--format=csv").stdout.splitlines()))
    found = {(t["day"], t["customer"], t["finding"]): t for t in totals}
    extra, stretched = (
        found["2026-11-11", "ACME", "only-right"],
        found["2026-11-10", "ACME", "differs"],
    )
    assert (extra["calls"], extra["left_minutes"], extra["right_minutes"]) == ("1", "0.00", "10.00")
    assert stretched["minutes_difference"] == "1.50"
    per_minute = Decimal(extra["amount_difference"]) / 10
    assert per_minute > 0
    assert abs(Decimal(stretched["amount_difference"]) - per_minute * 3 / 2) <= Decimal("0.0001")
    footer = compare(rows).stdout.splitlines()[-1].split()
    lost = sum(CALLS[n][1] for n in DROPPED)
    assert (footer[:2], footer[4]) == (["Total", "61"], f"{(720 - lost) / 60:.2f}")


def test_a_call_that_one_side_suspends_is_not_taken_for_missing(compare):
    rows = [row(n, *call) for n, call in enumerate(CALLS)]
    rows += [row("open", 99_000, 60, "2125550100"), "damaged\n"]
    result = compare(rows, "--calls", "--format=json", more_signals=outgoing(99_000)[:3])
    assert [(c["finding"], c["detail"], c["right_id"]) for c in records(result)] == [
        ("suspended", "left is missing_end", "ropen")
    ]
    assert "1 record is too damaged to compare" in result.stderr


def test_the_tolerance_and_the_offset_can_be_given(compare):
    assert "56 the same, 1 different" in compare(spoiled(), "--tolerance=30").stderr
    assert "0 the same, 0 different" in compare(spoiled(), "--offset=700").stderr


def test_a_side_with_no_calls_is_said_to_show_no_offset(compare):
    said = compare([]).stderr
    assert ("Right: 0 calls" in said, "too few calls" in said) == (True, True)


def test_a_suspended_call_that_is_on_one_side_stands_under_its_customer(compare):
    totals = records(compare([], "--format=json", more_signals=outgoing(99_000)[:3]))
    assert [(t["customer"], t["calls"]) for t in totals if t["finding"] == "suspended"] == [
        ("ACME", 1)
    ]
