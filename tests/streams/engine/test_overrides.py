"""Fails when another release of Faust no longer has what the engine replaces or calls."""

import inspect
from importlib import metadata

import faust
import pytest
from faust.tables.recovery import Recovery
from faust.transport import consumer
from faust.transport.drivers import aiokafka as driver
from faust.types.tuples import ConsumerMessage

from streams.engine import app, feed, tables
from streams.engine.lane import Surroundings
from streams.rocks import Rocks
from streams.stages.route import Route
from topics.names import Topics

# Each override, and the code of Faust's that has to go on calling it.
OVERRIDES = [
    (app.App, "_new_transport", faust.App.transport.fget),
    (app.App, "_on_partitions_revoked", faust.App._new_consumer),
    (app._AsDelivered, "loads_key", faust.Schema.compile),
    (app._AsDelivered, "loads_value", faust.Schema.compile),
    (feed._Thread, "_create_worker_consumer", driver.AIOKafkaConsumerThread._create_consumer),
    (feed._Thread, "_fetch_records", driver.AIOKafkaConsumerThread.getmany),
    (feed._Thread, "_highwaters", driver.AIOKafkaConsumerThread.highwaters),
    (feed._Consumer, "_new_consumer_thread", consumer.ThreadDelegateConsumer.__init__),
    (feed._Consumer, "_to_message", consumer.Consumer.getmany),
    (feed._Consumer, "perform_seek", Recovery),
    (feed._Consumer, "verify_event_path", consumer.Consumer.verify_all_partitions_active),
    (tables.RocksStore, "persisted_offset", faust.Table.persisted_offset),
    (tables.RocksStore, "apply_changelog_batch", faust.Table.apply_changelog_batch),
    (tables.Table, "_new_store", faust.Table.data.fget),
    (tables.Tables, "on_start", faust.Service._actually_start),
    (tables.Tables, "on_rebalance", faust.App._on_partitions_assigned),
    (tables.Tables, "on_actives_ready", Recovery),
]


def test_the_releases_are_those_that_the_engine_was_read_against():
    assert metadata.version("faust-streaming") == "0.15.3"
    assert metadata.version("aiokafka") == "0.14.0"


@pytest.mark.parametrize(("ours", "name", "caller"), OVERRIDES, ids=[row[1] for row in OVERRIDES])
def test_faust_still_calls_the_override_with_arguments_that_it_takes(ours, name, caller):
    theirs = getattr(ours.__base__, name)
    assert f".{name}" in inspect.getsource(caller)
    assert inspect.iscoroutinefunction(theirs) == inspect.iscoroutinefunction(vars(ours)[name])
    parameters = inspect.signature(theirs).parameters.values()
    positional = [p for p in parameters if p.kind is p.POSITIONAL_OR_KEYWORD]
    inspect.signature(vars(ours)[name]).bind(*positional)


def test_every_override_is_listed():
    found = {
        (ours, name)
        for module in (app, feed, tables)
        for ours in vars(module).values()
        if inspect.isclass(ours) and ours.__module__ == module.__name__
        for name, value in vars(ours).items()
        if inspect.isfunction(value) and value.__name__ == name and not name.startswith("__")
        if hasattr(ours.__base__, name)
    }
    assert found == {(ours, name) for ours, name, _ in OVERRIDES}


def test_a_delivery_is_put_in_the_fields_of_fausts_message_that_it_is_meant_for():
    names = list(inspect.signature(ConsumerMessage).parameters)
    assert names[:8] == "topic partition offset timestamp timestamp_type headers key value".split()
    assert names[11] == "tp"


@pytest.fixture
async def built(tmp_path):
    topics, rocks = Topics("access."), Rocks(tmp_path / "route")
    fields = dict.fromkeys(Surroundings.__slots__) | {"topics": topics}
    yield app.App(Surroundings(**fields), {Route(topics): rocks}, tmp_path, pytest.fail)
    rocks.close()


async def test_faust_starts_no_web_server_and_no_producer(built):
    assert (
        list(built.boot_strategy.web_server()) == list(built.boot_strategy.kafka_producer()) == []
    )


async def test_a_table_cannot_be_written_outside_a_transaction(built):
    with pytest.raises(TypeError, match="inside its transaction"):
        built.tables["route"].data["key"] = "value"


async def test_a_crash_inside_faust_is_seen(built):
    built.consumer._thread.thread_loop.close()  # made with the consumer, and never run here
    assert built.crash_cause is None
    built.tables.recovery.crash_reason = crash = RuntimeError()
    assert built.crash_cause is crash
