"""A month's end as an operator does it, on a real broker with two workers."""

import subprocess
from decimal import Decimal

from access_rater.cli.traffic import month_of_traffic
from tests.support.billing import summed
from tests.support.company import COMPANY, CONFIG, timed_call, write_events
from tests.support.deployment import COMMAND, json_lines

CORRECTED = COMPANY.replace('["0902"]', '["0902", "9999"]') + (
    'contract_rates = [{ element = "orig-tandem", rate = "0.02", effective = 2025-01-01 }]'
)


def test_statements_add_up_to_one_clean_run_through_every_kind_of_correction(deployment):
    def command(name, *arguments, **options):
        return deployment.run(name, "--config", deployment.config, *arguments, **options)

    def rows(name, *arguments):
        return json_lines(command(name, *arguments, "--format", "json").stdout)

    def file(name, events):
        return write_events(deployment.folder / name, events)

    def long_call(id_, minutes):
        return timed_call(minutes * 60_000, "2025-09-10T15:00:00Z", id=id_)

    deployment.partitions = 4
    for name in ("first", "second"):
        deployment.start_worker(name=name)
    september = list(month_of_traffic(CONFIG, 3000, 1, "2025-09"))
    october = list(month_of_traffic(CONFIG, 3000, 1, "2025-10"))
    deployment.publish_file(file("on-time.jsonl", [*september[:2500], long_call("copied", 100)]))
    deployment.publish_file(file("test-calls.jsonl", [long_call(f"t{n}", 600) for n in range(5)]))

    draft = rows("close", "--period", "2025-09", "--dry-run")
    assert deployment.records("statements") == []
    (manifest,) = rows("close", "--period", "2025-09")
    first = deployment.records("statements")
    assert {s["customer"]: s["total"] for s in first} == {d["customer"]: d["total"] for d in draft}
    assert Decimal(manifest["total"]) == sum(Decimal(s["total"]) for s in first) > 0
    assert rows("close", "--period", "2025-09") == [manifest]
    assert "already closed" in command("close", "--period", "2025-08", status=2).stderr
    assert "has not ended" in command("close", "--period", "2999-01", status=2).stderr

    deployment.publish(*september[2400:], *october, long_call("copied", 250))
    deployment.config.write_text(CORRECTED)
    (voided,) = rows("void", "--file", "test-calls.jsonl", "--note", "test calls")
    assert voided["events"] == 5
    assert rows("void", "--file", "test-calls.jsonl", "--note", "again") == []

    assert (
        "'ZENTIH' is neither"
        in command("rerate", "--period", "2025-09", "--customer", "ZENTIH", status=2).stderr
    )
    before = deployment.totals("--period", "2025-09", "--customer", "zenith")
    (predicted,) = rows("rerate", "--period", "2025-09", "--dry-run")
    assert deployment.totals("--period", "2025-09", "--customer", "zenith") == before
    assert rows("rerate", "--period", "2025-09") == [predicted]
    after = deployment.totals("--period", "2025-09", "--customer", "zenith")
    assert sum(Decimal(line["amount"] or 0) for line in after) == Decimal(predicted["after"])
    assert rows("rerate", "--period", "2025-09") == []

    # Commands started together take turns, or fail and say so; none spoils another's work.
    shared = ["--config", deployment.config, *deployment.kafka_arguments]
    together = [["rerate", "--period", "2025-10"], ["recycle"], ["recycle", "--replace"]]
    started = [
        subprocess.Popen([*COMMAND, *line, *shared], stderr=subprocess.PIPE, text=True)
        for line in together
    ]
    for process in started:
        errors = process.communicate()[1]
        if process.returncode:
            assert "another command took over" in errors
    for process, line in zip(started, together, strict=True):
        if process.returncode:
            command(*line)
    done = command(
        "recycle",
        "--write-off",
        "--reason",
        "malformed",
        "--reason",
        "missing_end",
        "--note",
        "lost",
    )
    assert "6,107 received" in done.stderr
    assert "+ 0 suspended" in done.stderr
    command("close", "--period", "2025-10")
    assert "6,107 inputs" in deployment.run("reconcile").stdout

    clean = deployment.rate_offline(
        file("all.jsonl", [*september, *october, long_call("copied", 250)])
    )
    statements = deployment.records("statements")
    assert all(statement in statements for statement in first)
    assert summed(line for s in statements for line in s["lines"]) == summed(
        json_lines((clean / "totals.jsonl").read_text())
    )
    assert {line["kind"] for s in statements for line in s["lines"]} == {
        "current",
        "late",
        "correction",
    }
