import pytest

from rating.config.files import BUILT_IN
from tests.support.company import COMPANY, CONFIG, at, call, config_of, outcome_of, timed_call

FUSION = CONFIG.texts[f"{BUILT_IN}tariffs/fusion-fcc1.toml"]

EVERY_SIGNAL = {
    "seizure_at": at("15:00:00"),
    "wink_at": at("15:00:01"),
    "iam_at": at("15:00:02"),
    "exit_at": at("15:00:03"),
    "answer_at": at("15:00:10"),
    "end_user_disconnect_at": at("15:01:00"),
    "release_sent_at": at("15:02:00"),
}


def with_tariff(old, new):
    assert old in FUSION
    return config_of(
        COMPANY.replace("fusion-fcc1", "own.toml"), {"own.toml": FUSION.replace(old, new)}
    )


@pytest.mark.parametrize(
    ("direction", "signaling", "routing", "signals", "seconds"),
    [
        ("originating", "mf", "direct", ("wink_at", "end_user_disconnect_at"), 59),
        ("originating", "mf", "tandem", ("wink_at", "end_user_disconnect_at"), 59),
        ("terminating", "mf", "direct", ("seizure_at", "end_user_disconnect_at"), 60),
        ("terminating", "mf", "tandem", ("seizure_at", "end_user_disconnect_at"), 60),
        ("originating", "ss7", "direct", ("iam_at", "release_sent_at"), 118),
        ("originating", "ss7", "tandem", ("exit_at", "release_sent_at"), 117),
        ("terminating", "ss7", "direct", ("iam_at", "release_sent_at"), 118),
        ("terminating", "ss7", "tandem", ("iam_at", "release_sent_at"), 118),
    ],
)
def test_each_kind_of_call_is_timed_from_its_own_signal(
    direction, signaling, routing, signals, seconds
):
    rated = outcome_of(
        call(direction=direction, signaling=signaling, routing=routing, **EVERY_SIGNAL)
    )
    assert (rated.signals, rated.duration_ms) == (signals, seconds * 1000)


def test_the_earlier_release_ends_an_ss7_call():
    rated = outcome_of(call(release_sent_at=at("15:01:00"), release_received_at=at("15:00:30")))
    assert (rated.signals[1], rated.duration_ms) == ("release_received_at", 30_000)


def test_the_earlier_disconnect_ends_an_mf_call():
    rated = outcome_of(call(signaling="mf", **EVERY_SIGNAL, carrier_disconnect_at=at("15:00:31")))
    assert (rated.signals[1], rated.duration_ms) == ("carrier_disconnect_at", 30_000)


def test_an_unanswered_call_is_billed_for_its_ringing():
    assert outcome_of(call(answer_at=None)).duration_ms == 60_000


def test_a_tariff_may_leave_unanswered_calls_unbilled():
    config = with_tariff("bill_unanswered = true", "bill_unanswered = false")
    assert outcome_of(call(answer_at=None), config).reason == "unanswered"
    assert outcome_of(call(), config).duration_ms == 60_000


def test_a_tariff_may_start_terminating_calls_at_the_answer():
    config = with_tariff(
        'terminating-ss7-direct = "iam_at"', 'terminating-ss7-direct = "answer_at"'
    )
    assert outcome_of(call(direction="terminating"), config).duration_ms == 55_000


@pytest.mark.parametrize(
    ("event", "reason", "named"),
    [
        (call(routing="tandem", answer_at=None), "never_started", "exit_at"),
        (call(routing="tandem"), "missing_start", "exit_at"),
        (call(release_sent_at=None), "missing_end", "release_sent_at"),
        (call(iam_at=None, answer_at=None, release_sent_at=None), "missing_end", "release_sent_at"),
        (call(release_sent_at=at("14:59:59.999")), "negative_duration", "release_sent_at"),
        (call(release_sent_at=at("15:00:00.001", "2026-11-13")), "too_long", "72 hours"),
        (call(signaling=None), "malformed", "signaling"),
        (timed_call(None), "missing_end", "duration_ms"),
        (timed_call(5, start_at=None), "missing_start", "start_at"),
        (timed_call(-1), "negative_duration", "duration_ms"),
    ],
)
def test_a_call_that_cannot_be_timed_says_why(event, reason, named):
    outcome = outcome_of(event)
    assert outcome.reason == reason
    assert named in outcome.message


def test_a_call_of_exactly_72_hours_is_rated():
    assert outcome_of(call(release_sent_at=at("15:00:00", "2026-11-13"))).duration_ms == 259_200_000


def test_a_call_of_no_length_is_rated_and_feeds_no_line():
    rated = outcome_of(call(release_sent_at=at("15:00:00")))
    assert (rated.duration_ms, rated.amount, rated.shares) == (0, "0.0000000000", [])


def test_a_source_that_measured_the_call_is_named_on_the_record():
    rated = outcome_of(timed_call(61_500))
    assert (rated.signals, rated.duration_ms) == (("start_at", "duration_ms"), 61_500)


def test_signals_win_over_a_sources_own_duration():
    assert outcome_of(call(start_at=at("15:00:05"), duration_ms=55_000)).duration_ms == 60_000


@pytest.mark.parametrize("fraction", ["9999", "999999", "9999995", "999999999999"])
def test_digits_finer_than_a_millisecond_are_dropped_not_rounded(fraction):
    assert outcome_of(call(release_sent_at=at(f"15:00:59.{fraction}"))).duration_ms == 59_999


def test_a_call_across_the_end_of_summer_time_has_its_real_length():
    event = call(iam_at="2026-11-01T01:59:00-04:00", release_sent_at="2026-11-01T01:01:00-05:00")
    assert outcome_of(event).duration_ms == 120_000
