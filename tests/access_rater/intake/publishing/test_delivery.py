"""A watcher beside a real Kafka that loses what it had confirmed."""

import asyncio
import json
import shutil
import threading
from collections import Counter
from contextlib import contextmanager

import pytest
from confluent_kafka.admin import AdminClient

from access_rater.intake.publishing import delivery, open_publisher
from access_rater.sources.bookmarks import open_bookmarks
from access_rater.sources.census import Census
from access_rater.sources.watching import Watcher
from access_rater.support.child_process import frozen
from rating.inputs import Origin, Received
from tests.support.admin import Admin
from tests.support.company import body_of, call, write_events
from tests.support.deployment import Deployment, eventually
from topics.client.connection import Connection
from topics.client.read_back import ReadBack
from topics.deployment.connecting import open_cluster
from topics.deployment.setup import TopicSettings, ensure_topics


@pytest.fixture(autouse=True)
def _quick(monkeypatch):
    monkeypatch.setattr(delivery, "_POLL_SECONDS", 0.05)
    monkeypatch.setattr(delivery, "_CHECK_SECONDS", 0.2)


@contextmanager
def watching(deployment):
    """Yields a function that waits until these ids are in Kafka, and returns how often each is."""
    stopped, settings = threading.Event(), TopicSettings(deployment.partitions)
    reports = []

    def watch():
        with open_bookmarks(deployment.folder / "state", "scope") as bookmarks:
            watcher = Watcher(deployment.folder / "drop", None, bookmarks, 0.05)
            sending = delivery.Delivery(watcher, Census({}), reports.append, stopped.is_set)
            asyncio.run(sending.run(Connection(deployment.broker), deployment.prefix, settings))

    def counts():
        assert thread.is_alive()
        if not reports:
            return Counter()
        return Counter(json.loads(message.value())["id"] for message in deployment.messages("cdr"))

    def arrived(*ids):
        return eventually(lambda: (found := counts()).keys() >= set(ids) and found)

    arrived.reports = reports  # Asking for a topic before the watcher has sent could create it.
    (thread := threading.Thread(target=watch)).start()
    try:
        yield arrived
    finally:
        stopped.set()
        thread.join()


def drop(deployment, name, *ids):
    (deployment.folder / "drop").mkdir(exist_ok=True)
    with (deployment.folder / "drop" / name).open("ab") as file:
        file.write(b"".join(body_of(call(id=each)) + b"\n" for each in ids))


def others_send(deployment):
    """More than the watcher has sent, to each partition, so that its offsets are passed again."""
    calls = (call(id="other") for _ in range(1000 * deployment.partitions))
    deployment.publish_file(write_events(deployment.folder / "others", calls))


def delete_topics(deployment):
    client = AdminClient({"bootstrap.servers": deployment.broker})
    names = [deployment.prefix + topic for topic in Admin(deployment).partitions()]
    for deleted in client.delete_topics(names, operation_timeout=30).values():
        deleted.result(60)


def test_after_a_restore_only_what_kafka_lacks_is_sent_again(local_kafka, tmp_path, caplog):
    kafka = local_kafka(settings={"broker.session.timeout.ms": 1500})
    deployment, data = Deployment(tmp_path, kafka.bootstrap, "w."), kafka.data_dir / "node-0/data"
    drop(deployment, "early", "early")
    with watching(deployment) as arrived:
        arrived("early")
        with frozen(kafka.node().process):
            shutil.copytree(data, tmp_path / "copy", ignore=shutil.ignore_patterns("*index"))
        drop(deployment, "early", "appended")
        drop(deployment, "late", "late")
        drop(deployment, "removed", "removed")
        arrived("appended", "late", "removed")
        (tmp_path / "drop" / "late").rename(tmp_path / "drop" / "renamed")
        (tmp_path / "drop" / "removed").unlink()

        kafka.kill()
        shutil.rmtree(data)
        (tmp_path / "copy").rename(data)
        kafka.restart()
        counts = arrived("early", "appended", "late")
    # All that one file sends to one partition in an hour has one receipt.
    assert counts.pop("early") <= 2
    assert counts == {"appended": 1, "late": 1}
    (alarm,) = (message for message in caplog.messages if "NOT BILLED" in message)
    assert "removed cannot be sent again" in alarm


def test_topics_made_anew_are_noticed_though_their_offsets_have_been_passed(deployment):
    drop(deployment, "a", "a")
    with watching(deployment) as arrived:
        arrived("a")
    delete_topics(deployment)
    others_send(deployment)
    with watching(deployment) as arrived:
        assert arrived("a") == {"a": 1, "other": 2000}
        delete_topics(deployment)
        arrived.reports.clear()
        assert arrived("a") == {"a": 1}


def test_released_state_sends_nothing_again_until_kafka_loses_it(deployment):
    drop(deployment, "a", "a")
    with watching(deployment) as arrived:
        arrived("a")
    with open_bookmarks(deployment.folder / "state", "scope") as bookmarks:
        bookmarks.database.execute("DROP TABLE receipts")
    drop(deployment, "b", "b")
    with watching(deployment) as arrived:
        assert arrived("b") == {"a": 1, "b": 1}
    delete_topics(deployment)
    with watching(deployment) as arrived:
        assert arrived("a", "b") == {"a": 1, "b": 1}


async def test_a_receipt_holds_through_retention_but_not_for_another_record_or_topic(deployment):
    async with open_cluster(
        Connection(deployment.broker), deployment.prefix, deployed=False
    ) as cluster:
        await ensure_topics(cluster, TopicSettings(1))
        async with open_publisher(cluster) as publisher:
            (receipt,) = await publisher.send_for_receipts([Received("cdr", b"{}", Origin())])
        kafka = ReadBack(cluster)
        assert await kafka.holds(receipt)
        for wrong in ({"mark": "another"}, {"offset": 1}, {"offset": 9}, {"partition": 1}):
            assert not await kafka.holds(receipt._replace(**wrong))
        Admin(deployment).expire("cdr", 0)
        assert await kafka.holds(receipt)
        assert not await kafka.holds(receipt._replace(topic_id="another"))
