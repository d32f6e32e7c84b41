"""The commands that use the index, as a user runs them."""

import asyncio
import re
import subprocess
from decimal import Decimal
from pathlib import Path

import duckdb

from access_rater.history.events import explain_history
from access_rater.history.index.store import Store
from tests.support.admin import Admin
from tests.support.company import timed_call
from tests.support.deployment import COMMAND, json_lines
from topics.client.connection import Connection
from topics.deployment.connecting import open_cluster

MANUAL = (Path(__file__).parents[3] / "docs" / "questions.md").read_text()


def test_months_are_searched_audited_and_exported_and_the_index_follows_kafka(
    deployment, tmp_path, monkeypatch, caplog
):
    monkeypatch.setenv("ACCESS_RATER_INDEX_DIR", str(tmp_path / "index"))
    deployment.environment["ACCESS_RATER_INDEX_DIR"] = str(tmp_path / "index")
    config = ("--config", deployment.config)
    worker = deployment.start_worker().wait_until_ready()
    deployment.publish(
        *(
            timed_call(
                n * 77_777,
                f"2025-0{8 + n % 2}-15T15:00:00Z",
                id=f"c{n}",
                cic=("0901", "0902", "0901")[n % 3],
                called_number=f"21255501{n:02}" if n % 5 else None,
            )
            for n in range(1, 60)
        )
    )
    deployment.run("close", *config, "--period", "2025-09")
    worker.stop()

    def explained(event_id):
        async def ask():
            async with open_cluster(Connection(deployment.broker), deployment.prefix) as cluster:
                return [each.outcome for each in await explain_history(cluster, event_id)]

        caplog.clear()
        return asyncio.run(ask())

    # Two commands at once make one index.
    find = ["find", "--number", "+1 (212) 555-0107", "--day", "2025-09-15", "--format", "json"]
    line = [*COMMAND, *find, *deployment.kafka_arguments]
    with subprocess.Popen(line, stdout=subprocess.PIPE, env=deployment.environment) as other:
        audit = deployment.run("reconcile", "--period", "2025-08").stdout
        (found,) = json_lines(other.communicate()[0].decode())
    assert (found["id"], found["at"]) == ("c7", "2025-09-15T11:00:00.000-04:00")
    assert "Reconciled 2025-08: 29 inputs" in audit
    (folder,) = (tmp_path / "index").iterdir()
    assert not any(path.stat().st_mode & 0o077 for path in (folder, *folder.iterdir()))

    monkeypatch.chdir(tmp_path)
    exported = deployment.run("export", "--period", "2025-09", "--out", "october")
    assert "rated-usage.parquet: 30 rows" in exported.stdout
    assert not exported.stderr
    from_usage, from_statements = re.findall(r"```sql\n(.*?)```", MANUAL, re.S)
    statements = sorted(deployment.records("statements"), key=lambda part: part["customer"])
    assert duckdb.sql(from_usage).fetchall() == [
        (s["customer"], this_month := amount_of(s, "2025-09"), this_month) for s in statements
    ]
    assert duckdb.sql(from_statements).fetchall() == [
        (s["number"], Decimal(s["total"])) for s in statements
    ]
    assert all(0 < amount_of(s, "2025-09") < Decimal(s["total"]) for s in statements)

    # To the index, a broker that was restored has other records at the offsets that it knows.
    assert (explained("c7"), caplog.text) == (["rated"], "")
    store = Store(folder)
    store.load()
    store.head.receipts = [receipt._replace(mark="another") for receipt in store.head.receipts]
    store.commit()
    assert explained("c7") == ["rated"]
    assert "Kafka has been restored" in caplog.text

    with monkeypatch.context() as patch:
        patch.setenv("ACCESS_RATER_INDEX_DIR", "none")
        assert (explained("c7"), caplog.text, Path("none").exists()) == (["rated"], "", False)

    # What retention removes is no longer answered from the copy.
    messages = deployment.messages("rated-usage")
    (gone,) = [message for message in messages if message.key().endswith(b"/c7")]
    Admin(deployment).expire("rated-usage", gone.partition(), gone.offset() + 1)
    assert explained("c7") == []


def amount_of(statement, period):
    return sum(Decimal(x["amount"] or 0) for x in statement["lines"] if x["period"] == period)
