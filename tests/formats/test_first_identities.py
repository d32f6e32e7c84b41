"""Files that release f78aa90 billed and closed on three partitions, and that now read otherwise."""

from datetime import UTC, date, datetime

import pytest

from access_rater.corrections.rereading import rereadings
from access_rater.history.selection import Selection
from access_rater.offline import rate_into
from access_rater.sources import source_named
from access_rater.sources.reading import read_files
from rating.rater import Rater
from tests.formats.capture_identities import FILES, SAMPLE, source_of
from tests.support.billing import close, rerate, summed, void
from tests.support.company import config_of
from tests.support.simulation import Simulation
from tests.support.stored import load_records
from topics.formats.decoding import declared_type
from topics.formats.messages import MonthClosed
from topics.formats.stored import pack

TODAYS = config_of((SAMPLE / "carrier.toml").read_text() + 'prefixes = { "9" = "" }\n')
RESENT = {
    "skipped/duplicate": 28,
    "rated": 1,  # a wrapped event, which the release could not read
}


@pytest.fixture
def upgraded(tmp_path):
    with Simulation(tmp_path, TODAYS) as simulation:
        load_records(simulation, SAMPLE / "records.jsonl")
        simulation.now = datetime(2027, 1, 15, tzinfo=UTC)
        yield simulation


def batches():
    for name in FILES:
        yield from read_files([SAMPLE / name], "Reading", source_named(TODAYS, source_of(name)))


def send_again(simulation):
    """Returns the outcomes that it adds."""
    before = simulation.counts()
    for received in (each for batch in batches() for each in batch):
        simulation.append(received.type or declared_type(received.body), 0, None, received.body)
    return simulation.counts() - before


def reread(simulation, **selection):
    simulation.correct(rereadings(simulation, Selection(**selection), Rater(TODAYS)))


def usage(lines):
    return {(*line.name, line.exact_quantity) for line in lines if line.office and line.quantity}


def test_sending_the_files_again_bills_nothing_that_was_billed(upgraded):
    assert send_again(upgraded) == RESENT
    lines = upgraded.lines()
    assert send_again(upgraded) == {"skipped/duplicate": 29}
    assert upgraded.lines() == lines


def test_rereading_bills_the_files_as_rate_does_and_the_next_statement_has_the_difference(
    upgraded, tmp_path
):
    _, right = rate_into(tmp_path / "out", batches(), TODAYS)
    send_again(upgraded)
    assert usage(upgraded.lines()) != usage(right)
    for _ in range(2):
        reread(upgraded)
        rerate(upgraded, TODAYS, "2026-11")
        assert usage(upgraded.lines()) == usage(right)
        again = send_again(upgraded)
        assert again == {"skipped/duplicate": 27, "suspended/duration_disagrees": 2}
    assert upgraded.counts().total() == 4 * 29
    close(upgraded, "2026-12")
    assert summed(x for s in upgraded.statements() for x in s.lines) == summed(upgraded.lines())


def test_a_voided_event_stays_void_when_it_is_sent_and_read_again(upgraded):
    void(upgraded, ids=("zero",))
    send_again(upgraded)
    void(upgraded, ids=("camel", "never"))
    lines = upgraded.lines()
    reread(upgraded, ids=("zero", "camel", "never"))
    assert upgraded.lines() == lines


def test_a_rerating_keeps_calls_with_a_zero_time_and_suspends_a_wrong_duration(upgraded):
    assert +rerate(upgraded, TODAYS, "2026-11").events == {"duration_disagrees": 1}


def test_a_call_claimed_under_1970_is_still_known_when_an_earlier_month_expires(upgraded):
    for partition in range(upgraded.partitions):
        closed = pack(MonthClosed("2026-09", date(2020, 1, 1)))
        upgraded.append(upgraded.topics.routed, partition, None, closed)
    upgraded.drain()
    line_event = {"suspended/too_old": 1, "skipped/duplicate": 27}
    assert send_again(upgraded) == RESENT | line_event
