"""Two months of sheets on real Kafka, through the commands that a clerk types."""

from tests.support.deployment import json_lines, run
from tests.support.subscribers import SYNCING, row, text_of


def test_sheets_are_synced_with_or_without_a_worker_and_billed(deployment):
    deployment.config.write_text(SYNCING)
    sheet, given = deployment.folder / "subs.csv", ("--config", deployment.config)

    def lines(*arguments, variables=(), **options):
        environment = deployment.environment | dict(variables)
        arguments += (*deployment.kafka_arguments, *given, "--format=json")
        return run("lines", *arguments, env=environment, **options)

    def sync(day, rows, *more, **options):
        sheet.write_text(text_of(*rows))
        done = lines(
            "sync", sheet, "--source=subs", "--partitions=2", "--as-of", day, *more, **options
        )
        return [change["action"] for change in json_lines(done.stdout)], done.stderr

    october, november = [row(n) for n in range(25)], [row(0, lifeline="Y"), row(1)]
    assert sync("2025-10-01", october, "--dry-run")[0] == ["connect"] * 25
    assert sync("2025-10-01", october)[0] == ["connect"] * 25
    assert "23 of the 25 lines" in sync("2025-11-01", november, status=2)[1]
    changes, said = sync("2025-11-01", november, variables={"ACCESS_RATER_YES": "1"})
    assert changes == ["change"] + ["disconnect"] * 23
    assert "yet to rate 25 earlier line events" in said

    deployment.start_worker()
    assert "synced as of 2025-11-01" in sync("2025-10-15", november, status=2)[1]
    deployment.run("close", *given, "--period=2025-11")
    changes, said = sync("2025-11-16", [row(0), row(1, account="n/a")], status=1)
    assert changes == ["change"]
    assert "through 2025-11 are closed" in said
    assert "subs.csv:3: bad row" in said
    listed = json_lines(lines("list", "--on=2025-11-15").stdout)
    assert [(x["account"], x["class"], x["monthly"]) for x in listed] == [
        ("A0", "primary", "0.00"),
        ("A1", "primary", "6.50"),
    ]
    deployment.run("close", *given, "--period=2025-12")
    statements = deployment.records("statements")
    assert {(s["period"], s["customer"]): s["total"] for s in statements if s["lines"]} == {
        ("2025-11", "A0"): "0.00",
        ("2025-11", "A1"): "6.50",
        ("2025-12", "A0"): "9.75",
        ("2025-12", "A1"): "6.50",
    }
