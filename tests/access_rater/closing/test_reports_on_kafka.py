"""The commands that read a month's end, and the invoicing example, on a real broker."""

import asyncio
import csv
import json
import sqlite3
import subprocess
import sys
import uuid
from contextlib import closing
from pathlib import Path

import confluent_kafka
import pytest
from aiokafka.admin import RecordsToDelete

from tests.support.company import write_events
from tests.support.deployment import Deployment, json_lines
from tests.support.months import PENNY_COMPANY, minutes
from topics.client.connection import Connection
from topics.deployment.connecting import open_cluster

INVOICING = Path(__file__).parents[3] / "docs" / "examples" / "invoicing.py"


@pytest.fixture(scope="module")
def closed(tmp_path_factory, broker):
    """September is closed at the tariff's rate, then rerated; October is closed after it."""
    folder = tmp_path_factory.mktemp("reports")
    with Deployment(folder, broker, f"test-{uuid.uuid4().hex[:12]}.") as deployment:
        deployment.start_worker()
        events = [minutes(1000, "2025-09-10", id="c1"), minutes(5, "2025-09-11", cic="9999")]
        deployment.publish_file(write_events(folder / "september.jsonl", events))
        configured = ["--config", deployment.config, "--period"]
        deployment.run("close", *configured, "2025-09")
        deployment.config.write_text(PENNY_COMPANY)
        deployment.run("rerate", *configured, "2025-09", "--note", "contract 17")
        deployment.run("close", *configured, "2025-10")
        yield deployment


def test_a_statement_prints_in_each_format(closed):
    def printed(output_format):
        options = ["--customer", "acme", "--period", "2025-10", "--format", output_format]
        return closed.run("statement", *options).stdout

    assert json_lines(printed("json"))[0] in closed.records("statements")
    assert "Corrections to earlier statements" in printed("table")
    assert [row["amount"] for row in csv.DictReader(printed("csv").splitlines())] == [
        "-1.34",
        "10.00",
    ]
    assert "Acme Long Distance" in printed("html")


@pytest.mark.parametrize(
    ("customer", "period", "why"),
    [("ACME", "2025-11", "The last closed is 2025-10"), ("ACNE", "2025-10", "Check --customer")],
)
def test_a_missing_statement_says_why(closed, customer, period, why):
    options = ["--customer", customer, "--period", period]
    assert why in closed.run("statement", *options, status=1).stderr


def test_suspense_shows_where_an_item_came_from_and_how_to_write_it_off(closed):
    shown = closed.run("suspense")
    assert "september.jsonl:2): cic '9999' belongs to no customer" in shown.stdout
    assert "recycle --write-off" in shown.stderr
    listed = closed.run("suspense", "--list", "--since", "2025-09-11", "--format", "json")
    assert [json.loads(item["raw"])["cic"] for item in json_lines(listed.stdout)] == ["9999"]


def test_explain_follows_an_id_and_exports_the_events_behind_a_line(closed):
    history = json_lines(closed.run("explain", "c1", "--format", "json").stdout)
    assert [e["amount"] for e in history] == ["1.3430000000", "-1.3430000000", "10.0000000000"]
    line = ["--customer", "ACME", "--statement", "2025-10", "--rate", "0.01"]
    exported = closed.run("explain", *line, "--events")
    (row,) = csv.DictReader(exported.stdout.splitlines())
    assert (row["id"], row["quantity"], row["note"]) == ("c1", "60000000", "contract 17")
    assert "1 share of 1 line adds up to them exactly" in exported.stderr


def test_a_study_names_the_days_on_which_an_office_sent_nothing(closed):
    printed = closed.run("study", "--config", closed.config).stdout
    assert "ATL sent nothing in 2025-09 on days 1-9, 11-30" in printed


def test_the_invoicing_example_doubles_nothing_and_ignores_aborted_statements(closed):
    path = closed.folder / "invoices.db"

    def load():
        command = [sys.executable, INVOICING, closed.broker, path, closed.prefix]
        return subprocess.run(command, capture_output=True, text=True, check=True).stdout

    producer = confluent_kafka.Producer(
        {"bootstrap.servers": closed.broker, "transactional.id": f"{closed.prefix}aborted"}
    )
    producer.init_transactions()
    producer.begin_transaction()
    aborted = closed.records("statements")[0] | {"number": "aborted"}
    producer.produce(f"{closed.prefix}statements", json.dumps(aborted), b"aborted")
    producer.flush()
    producer.abort_transaction()

    assert load() == load() == "4 invoices, 10.00 in all\n"
    with closing(sqlite3.connect(path, isolation_level=None)) as database:
        database.execute("DELETE FROM positions")
        assert load() == "4 invoices, 10.00 in all\n"
        assert database.execute("SELECT count(*), sum(cents) FROM lines").fetchone() == (3, 1000)


def test_rerating_is_refused_once_kafka_has_removed_rated_records(deployment):
    async def remove_rated_records():
        async with open_cluster(Connection(deployment.broker), deployment.prefix) as cluster:
            ends = await cluster.end_offsets(cluster.topics.rated)
            await cluster.admin.delete_records({tp: RecordsToDelete(n) for tp, n in ends.items()})

    deployment.start_worker()
    deployment.publish(minutes(1000, "2025-09-10"))
    before = deployment.totals()
    asyncio.run(remove_rated_records())
    deployment.config.write_text(PENNY_COMPANY)
    options = ["--config", deployment.config, "--period", "2025-09"]
    assert "Kafka has removed records" in deployment.run("rerate", *options, status=1).stderr
    assert deployment.totals() == before
