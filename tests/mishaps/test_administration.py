"""Settings, offsets, ACLs and brokers that an administrator changes."""

import asyncio
import shutil

import pytest
from confluent_kafka import admin as kafka_admin

from tests.mishaps.scene import Scene, long_form
from tests.support.brokers import SHORT_TIMERS
from tests.support.company import call, write_events
from tests.support.deployment import Deployment, eventually
from topics.client.connection import Connection
from topics.deployment.connecting import open_cluster
from topics.deployment.setup import TopicSettings, ensure_topics

RATE = "internal.rate-changelog"

pytestmark = long_form


def test_a_changelog_that_is_set_to_expire_is_refused_and_rebuilt(billed):
    billed.admin.alter(RATE, {"cleanup.policy": "compact,delete"})
    assert "--add-config cleanup.policy=compact" in billed.refusal(worker=billed.worker)
    billed.admin.expire(RATE, 1)
    billed.admin.alter(RATE, {"cleanup.policy": "compact"})
    assert "Kafka has removed some" in billed.refusal()
    billed.repair()
    billed.start()
    billed.check_bills()


def test_offsets_that_are_reset_by_hand_change_nothing(billed):
    billed.stop()
    billed.send(billed.traffic("2025-10"))
    billed.admin.reset_group("cdr", 0, 0)
    billed.admin.reset_group("cdr", 1, 10**6)
    billed.admin.reset_group("internal.routed", 0, 10**6)
    billed.admin.reset_group("internal.sums", 1, 0)
    billed.start()
    assert f"Reconciled: {len(billed.sent):,} inputs" in billed.run("reconcile")
    billed.check_bills()


def test_work_that_is_purged_between_stages_cannot_be_waved_through(billed):
    billed.stop()
    billed.start(command=billed.stuck_at("rate"))
    billed.send(billed.traffic("2025-10"))
    billed.wait_until_stuck_at("internal.routed")
    billed.stop()
    billed.admin.expire("internal.routed", 0)
    assert "lost records before they were read" in billed.refusal("--accept-lost-input")
    billed.repair()
    billed.start()
    assert f"Reconciled: {len(billed.sent):,} inputs" in billed.run("reconcile")


def test_the_auditor_names_input_that_was_removed_unread(billed):
    billed.stop()
    billed.send(billed.traffic("2025-10"))
    billed.admin.expire("cdr", 0)
    assert "Kafka removed the input before it was rated" in billed.run("reconcile", status=1)


@pytest.mark.parametrize("part", ["", "cdr-0", f"{RATE}-0"], ids=["whole", "input", "changelog"])
def test_a_broker_is_put_back_to_an_earlier_moment(local_kafka, tmp_path, prefix, part):
    """Whole, it is a backup and passes. One partition alone is damage, though its id is right."""
    kafka = local_kafka(settings=SHORT_TIMERS)
    data = kafka.data_dir / "node-0" / "data"
    with Deployment(tmp_path, kafka.bootstrap, prefix) as deployment:
        scene = Scene(deployment)
        for moment in ("earlier", "later"):
            scene.start()
            scene.send(scene.traffic("2025-10"))
            scene.run("totals", "--wait")
            scene.stop()
            kafka.stop()
            if moment == "earlier":
                shutil.copytree(data, tmp_path / "earlier", copy_function=shutil.copyfile)
            else:
                folder = part and prefix + part
                shutil.rmtree(data / folder)
                shutil.copytree(tmp_path / "earlier" / folder, data / folder)
            kafka.start()
        if part:
            assert part.removesuffix("-0") in scene.refusal()
            scene.send(scene.traffic("2025-10", 1000))
            scene.refusal()
            scene.repair("--accept-loss")
        scene.start()
        scene.check_bills()


def test_users_with_the_first_releases_acls_still_work(local_kafka, tmp_path, prefix):
    authorizer = {
        "authorizer.class.name": "org.apache.kafka.metadata.authorizer.StandardAuthorizer",
        "allow.everyone.if.no.acl.found": True,
    }
    kafka = local_kafka(settings=authorizer)
    client = kafka_admin.AdminClient({"bootstrap.servers": kafka.bootstrap})

    def acl(kind, name, operation, permission="deny"):
        return kafka_admin.AclBinding(
            kind,
            name,
            "prefixed" if kind == "topic" else "literal",
            "User:*",
            "*",
            operation,
            permission,
        )

    def set_acls(*acls):
        anything = kafka_admin.AclBindingFilter("any", None, "any", None, None, "any", "any")
        for change in (client.delete_acls([anything]), client.create_acls(list(acls))):
            for answer in change.values():
                answer.result(60)
        eventually(lambda: len(client.describe_acls(anything).result(60)) == len(acls))

    with Deployment(tmp_path, kafka.bootstrap, prefix) as deployment:
        scene = Scene(deployment)
        scene.start()
        scene.send(scene.traffic("2025-10"))
        scene.run("totals", "--wait")
        scene.stop()
        cluster = [acl("broker", "kafka-cluster", "all", "allow")]
        cluster += [acl("broker", "kafka-cluster", op) for op in ("create", "describe_configs")]
        for adopted in (True, False):
            if not adopted:
                set_acls(*cluster, acl("topic", prefix, "all", "allow"))
                scene.forget_record()
            set_acls(*cluster, acl("topic", prefix, "read", "allow"))
            scene.run("totals")
            scene.run("reconcile")
        publisher = [acl("topic", prefix, op, "allow") for op in ("describe", "describe_configs")]
        set_acls(*cluster, *publisher, acl("topic", prefix + "cdr", "write", "allow"))
        file = write_events(tmp_path / "more.jsonl", [call()])
        assert "1 record published" in scene.order("publish", file)
        with deployment.config.open("a") as company:
            company.write('[sources.feed]\nformat = "json"\n')
        assert "1 record published" in scene.order("publish", "--source", "feed", file)


def test_a_broker_that_is_down_at_the_first_start_costs_no_copy(
    local_kafka, prefix, tmp_path, caplog
):
    kafka = local_kafka(nodes=3, settings=SHORT_TIMERS)
    admin = Scene(Deployment(tmp_path, kafka.bootstrap, prefix)).admin

    async def ensure():
        async with open_cluster(Connection(kafka.bootstrap), prefix, deployed=False) as cluster:
            await ensure_topics(cluster, TopicSettings(1))

    admin.create("cdr", 1, {"min.insync.replicas": "1"})
    kafka.kill(2)
    eventually(lambda: len(admin.brokers()) == 2)
    asyncio.run(ensure())
    assert {len(has[0].replicas) for name, has in admin.partitions().items() if name != "cdr"} == {
        3
    }

    admin.alter("rated-usage", {"min.insync.replicas": "1"})
    asyncio.run(ensure())
    assert "cdr: fewer than 2 copies" in caplog.text
    assert "rated-usage --add-config min.insync.replicas=2" in caplog.text
