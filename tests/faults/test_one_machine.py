"""`serve` backed up at its worst moments, refusing, and moved to a cluster. These take minutes."""

import asyncio
import shutil
import subprocess

import pytest
from aiokafka.protocol.admin import AlterPartitionReassignmentsRequest
from confluent_kafka.admin import AdminClient, AlterConfigOpType, ConfigEntry, ConfigResource

from access_rater.hosting.local_kafka import LocalKafka
from access_rater.hosting.machine.backups import back_up
from access_rater.hosting.machine.home import KAFKA_DATA, Home
from tests.faults.settings import THOROUGH
from tests.support.admin import Admin
from tests.support.deployment import COMMAND, Deployment, eventually, run
from tests.support.machine import PERIOD, Site, clean_run, statements_of
from topics.client.connection import Connection
from topics.deployment.connecting import open_cluster

pytestmark = pytest.mark.skipif(not THOROUGH, reason="run by `make faults`")


@pytest.fixture
def site(tmp_path):
    (tmp_path / "site").mkdir()
    with Site(tmp_path / "site") as site:
        yield site


def compact_all_the_time(serving):
    """The broker's cleaner still rests for 15 seconds whenever it finds nothing to do."""
    eager = {"segment.ms": "200", "min.compaction.lag.ms": "0", "min.cleanable.dirty.ratio": "0.0"}
    for stage in ("route", "rate", "total"):
        Admin(serving).alter(f"internal.{stage}-changelog", eager)


def test_a_backup_during_transactions_compaction_or_a_close_closes_to_the_cent(site, deployment):
    serving, taken = site.serve(), {}
    home = Home(serving.home)

    def take(name):
        taken[name] = site.folder / f"{name}.backup"
        back_up(home, taken[name])

    compact_all_the_time(serving)
    with site.traffic():
        serving.wait_for_log("records published")
        while not any(b".cleaned" in backup.read_bytes() for backup in taken.values()):
            take("compaction")
        site.write(site.drop / "large.jsonl", 30_000)
        eventually(lambda: serving.metric("events_total") > site.written - 25_000)
        take("transactions")
    serving.wait_for_events(site.written)
    serving.run("totals", "--wait")
    close = [
        *COMMAND,
        "close",
        f"--home={home.path}",
        f"--config={site.config}",
        "--period",
        PERIOD,
    ]
    statements = list((home.deployment / KAFKA_DATA).glob("access.statements-*/*.log"))
    with subprocess.Popen(close) as closing:
        while closing.poll() is None and not any(log.stat().st_size for log in statements):
            pass
        take("close")
    assert serving.stop() == 0
    take("stopped")

    expected = clean_run(site, deployment, site.drop)
    for name, backup in taken.items():
        run("restore", "--home", site.folder / name, backup)
        restored = site.serve(name)
        restored.wait_for_events(site.written)
        assert statements_of(restored, site.config) == expected, name
        restored.kill()


def test_a_refusal_is_not_restarted_and_leaves_kafka_up_for_the_repair(site, deployment):
    serving = site.serve()
    site.write(site.drop / "calls.jsonl", 100)
    serving.wait_for_events(100)
    serving.run("totals", "--wait")
    Admin(serving).delete("internal.rate-changelog")
    serving.wait_for_log("NOTHING IS BEING RATED")
    eventually(lambda: serving.parts().keys() == {"broker"})
    assert "was deleted" in serving.run("totals", status=2).stderr
    serving.run("backup", "--out", site.folder / "backup")
    assert serving.log.count("refusing to run:") == 1

    site.write(site.drop / "meanwhile.jsonl", 3000)
    serving.run("repair", "--data-dir", serving.home / "deployment" / "worker")
    assert serving.stop() == 0
    serving = site.serve()
    serving.wait_for_events(site.written)
    assert statements_of(serving, site.config) == clean_run(site, deployment, site.drop)


def test_a_restored_home_grows_into_a_cluster_that_survives_losing_it(site, deployment, tmp_path):
    """The steps of docs/one-machine.md, 'Moving to a cluster'."""
    serving = site.serve()
    site.write(site.drop / "before.jsonl", 3000)
    serving.wait_for_events(site.written)
    assert serving.stop() == 0
    serving.run("backup", "--out", tmp_path / "backup")
    run("restore", "--home", tmp_path / "moved", tmp_path / "backup")

    kafka = LocalKafka(three_folders(Home(tmp_path / "moved").kafka), nodes=3)
    (tmp_path / "cluster").mkdir()
    with kafka, Deployment(tmp_path / "cluster", kafka.bootstrap, "access.", 6) as cluster:
        copy_every_partition_to_each_broker(kafka.bootstrap)
        kafka.kill(0)
        cluster.config.write_text(site.config.read_text())
        cluster.start_worker().wait_until_ready()
        site.write(site.drop / "after.jsonl", 3000)
        cluster.run("publish", "--config", site.config, "--source", "switch", site.drop)
        assert statements_of(cluster, site.config) == clean_run(site, deployment, site.drop)


def three_folders(kafka):
    first = kafka / "node-0" / "data"
    (first / "__cluster_metadata-0" / "quorum-state").unlink()
    for node in (1, 2):
        data = kafka / f"node-{node}" / "data"
        shutil.copytree(first / "__cluster_metadata-0", data / "__cluster_metadata-0")
        identity = (first / "meta.properties").read_text().replace("node.id=0", f"node.id={node}")
        kept = (line for line in identity.splitlines(True) if not line.startswith("directory.id"))
        (data / "meta.properties").write_text("".join(kept))
    (kafka / "cluster").write_text((kafka / "cluster").read_text().replace("nodes=1", "nodes=3"))
    return kafka


def copy_every_partition_to_each_broker(bootstrap):
    """The requests of kafka-reassign-partitions.sh and kafka-configs.sh."""
    client = AdminClient({"bootstrap.servers": bootstrap})
    topics = client.list_topics(timeout=30).topics

    async def reassign():
        plan = [
            (name, [(n, [n % 3, (n + 1) % 3, (n + 2) % 3], {}) for n in topic.partitions], {})
            for name, topic in topics.items()
        ]
        async with open_cluster(Connection(bootstrap), "", deployed=False) as cluster:
            await cluster.admin._send_request(AlterPartitionReassignmentsRequest(30_000, plan, {}))

    def in_sync():
        now = client.list_topics(timeout=30).topics.values()
        return all(len(part.isrs) == 3 for topic in now for part in topic.partitions.values())

    asyncio.run(reassign())
    eventually(in_sync, 120)
    two = ConfigEntry("min.insync.replicas", "2", incremental_operation=AlterConfigOpType.SET)
    resources = [ConfigResource("topic", name, incremental_configs=[two]) for name in topics]
    for altered in client.incremental_alter_configs(resources).values():
        altered.result(60)
