"""Reads calls and queries: each value in its one spelling."""

from datetime import UTC, datetime

import msgspec

from rating.events import (
    Call,
    LnpQuery,
    TollFreeQuery,
    UsageEvent,
    without_channel,
)
from rating.inputs import Readable, Received
from rating.numbers import carrier_in, read_cic, read_number, routing_number_in, split_parameters
from topics.formats.parsing import Malformed
from topics.formats.times import AFTER_ZERO, EPOCH, EPOCHS, YEARS, in_utc

SHAPES: dict[str, type[UsageEvent]] = {
    "cdr": Call,
    "lnp-query": LnpQuery,
    "toll-free-query": TollFreeQuery,
}
_TYPES = {shape: name for name, shape in SHAPES.items()}
_NUMBERS = ("called_number", "calling_number", "charge_number", "routing_number", "jip")
_BEFORE_LAST = datetime(YEARS[-1], 12, 31, tzinfo=UTC)  # when the last year has ended nowhere
_encode = msgspec.json.Encoder().encode


def readable_usage(received: Received, event: UsageEvent, *, keep_zero: bool = False) -> Readable:
    """Tidies a freshly decoded event. A zero time raises ValueError, unless it is to be kept.

    A time that no calendar holds once it is in UTC raises OverflowError.
    """
    if (event_id := event.id.strip()) is not event.id:  # setting a field is slower than asking
        event.id = event_id
    if (office := event.office.strip()) is not event.office:
        event.office = office
    if not event_id or not office:
        raise Malformed(f"{'office' if event_id else 'id'} is missing")
    if event.customer is not None:
        event.customer = event.customer.strip() or None
    if event.cic is not None:
        event.cic = read_cic(event.cic)
    if event.trunk_group is not None:
        event.trunk_group = event.trunk_group.strip() or None
    if event.called_number is not None:
        event.called_number = read_number(event.called_number)

    earliest: datetime | None
    if isinstance(event, Call):
        earliest = _tidy_call(event)
    else:
        earliest = event.at = _tidy_time(event.at, [])
        if isinstance(event, TollFreeQuery) and event.call_id is not None:
            event.call_id = event.call_id.strip() or None
    if earliest is not None and earliest < AFTER_ZERO and not keep_zero:
        raise ValueError("a time is zero")
    reading = Readable(received, _TYPES[type(event)], event, _encode(event), earliest)
    if type(event) is Call and (
        event.carrier_channel is not None
        or event.channel_alias is not None
        or event.elapsed_ms is not None
    ):
        _add_channel(reading, event)
    return reading


def read_parameters(event: UsageEvent) -> UsageEvent:
    """Takes the parameters off its numbers. Only the called number's say where a call went."""
    for field in _NUMBERS:
        if ";" in (text := getattr(event, field, None) or ""):
            number, parameters = split_parameters(text)
            setattr(event, field, number)
            if field == "called_number":
                event.cic = event.cic or carrier_in(parameters)
                if isinstance(event, Call):
                    event.routing_number = event.routing_number or routing_number_in(parameters)
            elif field == "routing_number":
                setattr(event, field, routing_number_in(parameters) or number)
    return event


def _add_channel(reading: Readable, call: Call) -> None:
    """The first release did not read these fields, so it knew the call without them."""
    names = (name.strip() for name in (call.carrier_channel, call.channel_alias) if name)
    call.carrier_channel, call.channel_alias, *_ = *dict.fromkeys(filter(None, names)), None, None
    reading.fields = _encode(call)
    bare = without_channel(call)
    if bare != call:
        reading.former = Readable(reading.received, "cdr", bare, _encode(bare), reading.earliest)


def _tidy_call(call: Call) -> datetime | None:
    """Returns the call's earliest time."""
    if call.calling_number is not None:
        call.calling_number = read_number(call.calling_number)
    if call.charge_number is not None:
        call.charge_number = read_number(call.charge_number)
    if call.routing_number is not None:
        call.routing_number = read_number(call.routing_number)
    if call.jip is not None:
        call.jip = read_number(call.jip)
    # Spelt out, since a loop over the fields' names takes half as long again.
    times: list[datetime] = []
    if call.seizure_at is not None:
        call.seizure_at = _tidy_time(call.seizure_at, times)
    if call.wink_at is not None:
        call.wink_at = _tidy_time(call.wink_at, times)
    if call.iam_at is not None:
        call.iam_at = _tidy_time(call.iam_at, times)
    if call.exit_at is not None:
        call.exit_at = _tidy_time(call.exit_at, times)
    if call.answer_at is not None:
        call.answer_at = _tidy_time(call.answer_at, times)
    if call.end_user_disconnect_at is not None:
        call.end_user_disconnect_at = _tidy_time(call.end_user_disconnect_at, times)
    if call.carrier_disconnect_at is not None:
        call.carrier_disconnect_at = _tidy_time(call.carrier_disconnect_at, times)
    if call.release_sent_at is not None:
        call.release_sent_at = _tidy_time(call.release_sent_at, times)
    if call.release_received_at is not None:
        call.release_received_at = _tidy_time(call.release_received_at, times)
    if call.start_at is not None:
        call.start_at = _tidy_time(call.start_at, times)
    times.sort()
    return times[0] if times else None


def _tidy_time(given: datetime, times: list[datetime]) -> datetime:
    """As `in_utc`, and adds it to `times`."""
    at = given if (zone := given.tzinfo) is UTC else EPOCH + (given - EPOCHS[zone])
    if at.microsecond % 1000 or not AFTER_ZERO <= at < _BEFORE_LAST:
        at = in_utc(given)
    times.append(at)
    return at
