"""The whole path, on a real broker, with librdkafka as the sender and the reader."""

import base64
import shutil
from collections import Counter

from confluent_kafka import Producer

from access_rater.cli.traffic import month_of_traffic
from tests.support.company import CONFIG, body_of, call, lnp_query, toll_free_query, write_events
from tests.support.deployment import json_lines


def producer_for(deployment, **settings):
    settings = {name.replace("_", "."): value for name, value in settings.items()}
    return Producer({"bootstrap.servers": deployment.broker, **settings})


def test_the_worker_gives_the_results_of_rate_and_counts_them(deployment):
    events = write_events(
        deployment.folder / "in.jsonl", month_of_traffic(CONFIG, 12_000, 1, "2025-11")
    )
    worker = deployment.start_worker()
    deployment.publish_file(events)
    offline = deployment.rate_offline(events)

    totals = deployment.totals()
    assert totals == json_lines((offline / "totals.jsonl").read_text())
    rated = deployment.records("rated-usage")
    for topic, file in (("skipped", "skipped"), ("suspense", "suspense")):
        expected = json_lines((offline / f"{file}.jsonl").read_text())
        assert Counter(r["reason"] for r in deployment.records(topic)) == Counter(
            r["reason"] for r in expected
        )
    assert {r["key"]: r | {"origin": None} for r in rated} == {
        r["key"]: r | {"origin": None} for r in json_lines((offline / "rated.jsonl").read_text())
    }
    assert rated[0]["origin"].keys() == {"topic", "partition", "offset", "file", "line"}

    assert worker.get("/healthz")[0] == worker.get("/readyz")[0] == 200
    assert worker.metric("events_total") == 12_000
    assert worker.metric("events_total", outcome="rated") == len(rated)
    minutes = sum(r.get("duration_ms", 0) for r in rated) / 60_000
    assert abs(worker.metric("minute_usage_total") - minutes) < 0.001
    assert (
        abs(worker.metric("amount_dollars_total") - sum(float(r["amount"]) for r in rated)) < 0.001
    )
    assert worker.metric("queries_total") == sum(r["type"] != "cdr" for r in rated)
    assert worker.metric("config_info", hash=CONFIG.hash) == 1
    assert worker.metric("end_to_end_seconds_count") > 0
    assert worker.metric("batch_seconds_count", stage="rate") > 0


def test_senders_may_use_any_key_partition_compression_and_transactions(deployment):
    deployment.start_worker().wait_until_ready()
    topic = deployment.prefix + "cdr"
    for number, codec in enumerate(("none", "gzip", "snappy", "lz4", "zstd")):
        sender = producer_for(deployment, compression_type=codec, linger_ms=100)
        for n in range(20):
            sender.produce(topic, body_of(call(id=f"{codec}-{n}")), key=f"{n}")
        sender.produce(topic, body_of(call(id="everyone's")), partition=number % 2)
        queries = deployment.prefix + "toll-free-query"
        sender.produce(
            queries, body_of(toll_free_query(id=codec, call_id="one")), partition=number % 2
        )
        assert sender.flush(30) == 0

    sender = producer_for(deployment, transactional_id=deployment.prefix + "sender")
    sender.init_transactions(60)
    for name in ("aborted-first", "committed", "aborted-last"):
        sender.begin_transaction()
        for partition in (0, 1):
            sender.produce(topic, body_of(call(id=f"{name}-{partition}")), partition=partition)
        sender.flush(30)
        (sender.commit_transaction if name == "committed" else sender.abort_transaction)(30)

    assert [(line["element"], line["quantity"]) for line in deployment.totals()] == [
        ("8yy-query", 1),
        ("orig-direct", 103),
    ]
    assert not [r for r in deployment.records("rated-usage") if "aborted" in r["id"]]
    skipped = Counter(record["reason"] for record in deployment.records("skipped"))
    assert skipped == {"duplicate": 4, "repeat_query": 4}


def test_bad_records_are_suspended_whole_and_stop_nothing(deployment):
    worker = deployment.start_worker().wait_until_ready()
    bad = [b"", b"\xff\xfe{", b"[]", *[b"\x01" * 65_536] * 8]
    huge = [b"\x02" * 990_000, body_of(call(padding="x" * 70_000))]
    sender = producer_for(deployment)
    for body in (body_of(call(id="before")), *bad, *huge, body_of(call(id="after"))):
        headers = {"access-rater": b"{nonsense", "other": None}
        sender.produce(deployment.prefix + "cdr", body, key="k", partition=0, headers=headers)
    assert sender.flush(30) == 0

    assert [line["quantity"] for line in deployment.totals()] == [2]
    suspended = sorted(deployment.records("suspense"), key=lambda r: r["origin"]["offset"])
    assert [r["reason"] for r in suspended] == ["malformed"] * len(bad) + ["too_large"] * 2
    kept = [base64.b64decode(r["raw_base64"]) for r in suspended]
    assert kept == [body[:65_536] for body in bad + huge]
    assert [r["size"] for r in suspended[-2:]] == [len(body) for body in huge]
    assert suspended[0]["origin"] == {
        "topic": deployment.prefix + "cdr",
        "partition": 0,
        "offset": 1,
    }
    assert worker.metric("restarts_total") == 0


def test_identities_and_totals_survive_a_restart_and_a_deleted_state_folder(deployment):
    sent = []
    for number, delete_state in enumerate((False, True, False), 1):
        worker = deployment.start_worker(forked=False)  # so that each has its own hash seed
        sent += [lnp_query(id=f"{number}-{n}") for n in range(10)]
        deployment.publish(*sent)
        assert [line["quantity"] for line in deployment.totals()] == [10 * number]
        assert worker.stop() == 0
        assert '"level":"error"' not in worker.log
        if delete_state:
            shutil.rmtree(worker.data_dir)
    assert len(deployment.records("rated-usage")) == 30
    assert [record["reason"] for record in deployment.records("skipped")] == ["duplicate"] * 30
