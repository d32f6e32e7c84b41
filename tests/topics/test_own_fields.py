"""Learning a sender's own fields changes how quickly its events are read, and nothing else."""

import pytest

from rating.inputs import Origin, Received, Unreadable
from tests.support.company import body_of, call, lnp_query
from topics.formats import decoding
from topics.formats.own_fields import MAX_NAMES, OwnFields
from topics.formats.usage_events import SHAPES

OWN = {"node": "sbc-2", "Cause Code": 16.5, "@route": {"hops": [1, None]}}


@pytest.fixture(autouse=True)
def _nothing_learnt(monkeypatch):
    fresh = {name: OwnFields(shape) for name, shape in SHAPES.items()}
    monkeypatch.setattr(decoding, "_OWN_FIELDS", fresh)


def read(event, kind=None):
    return decoding.read(Received(kind or event["type"], body_of(event), Origin()))


@pytest.mark.parametrize("event", [call(), lnp_query()], ids=["call", "query"])
def test_the_second_event_of_a_shape_is_not_read_field_by_field(event, monkeypatch):
    first = read(event | OWN)
    assert first.fields == read(event).fields
    monkeypatch.setattr(decoding, "_read_with_care", pytest.fail)
    assert read(event | OWN) == first
    assert read(event | {"node": None}).event == first.event


@pytest.mark.parametrize(
    ("harmless", "later"),
    [
        ({"__deleted": "false"}, {"__deleted": "true"}),
        ({"formerly": {}}, {"formerly": {"id": "older"}}),
        ({"routingNumber": ""}, {"routingNumber": "4045550000"}),
        ({"node": 1}, {"node": 1, "Charge-Number": "4045550000"}),
        ({"node": 1}, {"node": 1, "answer_at": "", "iam_at": "soon"}),
        ({"node": 1}, {"node": 1, "type": "lnp-query"}),
        ({'a"b\n': 1, "é": 2}, {'a"b\n': 1, "é": 2}),
    ],
)
def test_what_was_harmless_once_hides_nothing_later(harmless, later):
    unlearnt = read(call() | later, "cdr")
    assert not isinstance(read(call() | harmless), Unreadable)
    assert read(call() | later, "cdr") == unlearnt


def test_a_sender_whose_names_never_repeat_cannot_fill_the_memory():
    for number in range(MAX_NAMES + 20):
        assert read(call(**{f"leg{number}": 1})).fields == read(call()).fields
    assert len(decoding._OWN_FIELDS["cdr"]._names) == MAX_NAMES
