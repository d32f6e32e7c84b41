import asyncio
import socket

import pytest

from access_rater.hosting.local_kafka import BrokerUnavailable, LocalKafka, free_port
from access_rater.hosting.local_kafka.data_dir import claimed
from access_rater.hosting.local_kafka.properties import properties_file
from tests.support.round_trip import commit_record, read_records
from topics.client.connection import Connection


async def test_data_survives_a_kill_and_a_move_to_another_port(local_kafka, tmp_path):
    data_dir = tmp_path / "café, with a space"
    first = local_kafka(data_dir=data_dir)
    await commit_record(Connection(first.bootstrap), "calls", b"before")
    first.kill(0)
    first.restart(0)
    await commit_record(Connection(first.bootstrap), "calls", b"after")
    first.stop()

    second = local_kafka(data_dir=data_dir)
    assert second.bootstrap != first.bootstrap
    assert await read_records(Connection(second.bootstrap), "calls", 2) == [b"before", b"after"]


async def test_three_nodes_survive_the_loss_of_each_in_turn(local_kafka):
    kafka = local_kafka(nodes=3)
    connection = Connection(kafka.bootstrap)
    await commit_record(connection, "calls", b"all up")
    for node in range(3):
        kafka.kill(node)
        await commit_record(connection, "calls", b"%d down" % node)
        kafka.restart(node)
    records = await read_records(connection, "calls", 4)
    assert records == [b"all up", b"0 down", b"1 down", b"2 down"]


def test_broker_outlives_the_thread_that_started_it(local_kafka):
    kafka = asyncio.run(asyncio.to_thread(local_kafka))
    assert asyncio.run(Connection(kafka.bootstrap).check()) is None


def test_exception_stops_the_broker_and_frees_its_folder(local_kafka):
    kafka = local_kafka()
    with pytest.raises(ZeroDivisionError), kafka:
        raise ZeroDivisionError
    with pytest.raises(ConnectionRefusedError):
        socket.create_connection(("127.0.0.1", kafka.ports[0]))
    with claimed(kafka.data_dir, nodes=1) as cluster_id:
        assert len(cluster_id) == 22


def test_setting_that_kafka_refuses_is_quoted_with_the_log(local_kafka):
    with pytest.raises(BrokerUnavailable, match=r"num\.io\.threads.*broker\.log"):
        local_kafka(settings={"num.io.threads": "many"})


def test_cluster_cannot_change_size(tmp_path):
    with claimed(tmp_path, nodes=1):
        pass
    with pytest.raises(BrokerUnavailable, match="cannot change size"):
        LocalKafka(tmp_path, nodes=3).start()


def test_data_folder_that_cannot_be_made_is_explained(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(BrokerUnavailable, match="writable data folder"):
        LocalKafka(tmp_path / "file" / "data").start()


def test_free_ports_differ_even_before_they_are_used():
    assert len({free_port() for _ in range(200)}) == 200


def test_settings_are_written_as_java_reads_them():
    written = properties_file({"on": True, "path": "é\\\n"})
    assert written == "on=true\npath=\\u00e9\\u005c\\u000a\n"
