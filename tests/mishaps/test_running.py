"""What senders, restarts, upgrades and disks do to workers that are running."""

import asyncio
from contextlib import closing

from aiokafka import AIOKafkaProducer
from aiokafka.record.default_records import _DefaultRecordBatchBuilderPy

from streams.rocks import Rocks
from streams.state import State
from tests.support.company import body_of, call, lnp_query
from tests.support.deployment import eventually
from topics.formats.messages import Sums, SumsByKind, read_for_total

CODECS = {None: 0, "gzip": 1}


class Latin1(str):
    def encode(self, *_):
        return super().encode("latin-1")


async def send_odd_headers(scene, compression, ids):
    """One batch. Clients check a header's name, but Kafka does not."""
    servers = scene.deployment.broker
    async with AIOKafkaProducer(bootstrap_servers=servers, compression_type=compression) as sender:
        batch = sender.create_batch()
        batch._builder = _DefaultRecordBatchBuilderPy(2, CODECS[compression], 0, -1, -1, 0, 10**6)
        for id_ in ids:
            headers = [(Latin1("clé" if id_.startswith("odd") else "key"), b"x")]
            batch.append(key=None, value=body_of(lnp_query(id=id_)), timestamp=1, headers=headers)
        await (await sender.send_batch(batch, scene.deployment.prefix + "lnp-query", partition=0))


def test_odd_headers_and_an_open_transaction_hide_nothing(scene):
    worker, topic = scene.start(), scene.deployment.prefix + "lnp-query"
    blocker = scene.sender(**{"transactional.id": topic})
    blocker.init_transactions(60)
    blocker.begin_transaction()
    blocker.produce(topic, body_of(lnp_query(id="aborted")), partition=0)
    assert blocker.flush(60) == 0
    asyncio.run(send_odd_headers(scene, None, ["a", "odd-1", "b"]))
    blocker.produce(topic, body_of(lnp_query(id="aborted-too")), partition=0)
    assert blocker.flush(60) == 0
    asyncio.run(send_odd_headers(scene, "gzip", ["odd-2", "c"]))

    def has_waited():
        scene.send([call()])
        waited = worker.metric("wait_seconds", topic=topic, partition="0")
        return waited > 2 and worker.metric("last_commit_age_seconds") > 3

    eventually(has_waited)
    assert worker.metric("wait_seconds", topic=topic, partition="1") == 0

    blocker.abort_transaction(60)
    scene.run("reconcile")
    queries = [r["id"] for r in scene.deployment.records("rated-usage") if r["type"] == "lnp-query"]
    assert sorted(queries) == ["a", "b", "c", "odd-1", "odd-2"]
    eventually(lambda: worker.metric("wait_seconds") == 0)
    assert "restarting" not in worker.log


def held(worker):
    (table,) = worker.data_dir.glob("*/process-0/tables/rate")
    with closing(Rocks(table)) as rocks:
        return {n for n in range(2) if State(rocks, n).applied is not None}


def test_state_is_dropped_after_its_grace_with_another_owner(scene):
    hasty = scene.start("--state-grace-seconds", 1, name="hasty")
    scene.send(scene.traffic("2025-10"))
    scene.run("totals", "--wait")
    patient = scene.start()
    eventually(lambda: "dropped the local state of partitions" in hasty.log)
    assert hasty.stop() == 0
    assert len(held(hasty)) == 1

    eventually(lambda: "rating partitions [0, 1]" in patient.log)
    scene.start(name="hasty")
    scene.check_bills()
    assert patient.stop() == 0
    assert held(patient) == {0, 1}


OLDER = "from streams.engine import feed; feed.client_id = lambda: 'aiokafka-0.14.0'"


def test_sums_go_in_the_first_releases_form_until_its_last_worker_has_left(scene):
    def forms_sent(month):
        before = len(list(scene.deployment.messages("internal.sums")))
        scene.send(scene.traffic(month))
        scene.run("totals", "--wait")
        sent = [message.value() for message in scene.deployment.messages("internal.sums")]
        assert len(sent) > before
        return {type(read_for_total(value)) for value in sent}

    older, newer = scene.start(command=scene.patched(OLDER)), scene.start()
    eventually(lambda: "rating partitions" in newer.log)
    assert forms_sent("2025-09") == {Sums}
    assert older.stop() == 0
    eventually(lambda: "rating partitions [0, 1]" in newer.log)
    assert forms_sent("2025-10") == {Sums, SumsByKind}
    scene.check_bills()


def test_no_order_is_given_while_a_worker_of_an_older_release_runs(scene):
    scene.start(command=scene.patched(OLDER))
    assert "runs an older release than this command" in scene.close("2025-09", status=1)
    assert len(list(scene.deployment.messages("configurations"))) == 1
    assert not list(scene.deployment.messages("internal.sums"))


def test_a_full_disk_is_named_and_costs_no_state(scene):
    scene.start()
    scene.send(scene.traffic("2025-10", 1000))
    scene.run("totals", "--wait")
    scene.stop()
    (folder,) = scene.worker.data_dir.glob("*/process-0")
    tables = set(folder.glob("tables/rate/*.sst"))
    assert tables

    (folder / "last-good-configuration.new").symlink_to("/dev/full")
    no_room_for_tables = (
        "from streams import rocks; "
        "rocks.Rdict = lambda *_, **__: open('/dev/full', 'wb', 0).write(b'x')"
    )
    worker = scene.deployment.start_worker(command=scene.patched(no_room_for_tables))
    eventually(lambda: f"{folder} is full. Free some space" in worker.log)
    (folder / "last-good-configuration.new").unlink()
    eventually(lambda: "tables/route is full" in worker.log)
    assert "traceback" not in worker.log.lower()
    assert set(folder.glob("tables/rate/*.sst")) == tables
