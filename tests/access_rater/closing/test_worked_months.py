"""The eleven worked months as an operator meets them: through files, and through Kafka."""

from decimal import Decimal

from tests.support.billing import summed
from tests.support.company import COMPANY, write_events
from tests.support.deployment import json_lines, run
from tests.support.end_users import (
    WITH_USF,
    WORKED_EVENTS,
    WORKED_TOTALS,
    line_event,
    totals_by_customer,
)

MISSING_QUARTER = (
    "2026-11 no_usf_factor: the company file has no usf_factors for 2026-Q4 (FUSION BUSINESS)"
)


def rate(folder, company, events, *options):
    (folder / "carrier.toml").write_text(company)
    file = write_events(folder / "events.jsonl", events)
    done = run("rate", "--config", folder / "carrier.toml", "--out", folder / "out", *options, file)
    return done.stderr, {
        path.stem: json_lines(path.read_text()) for path in (folder / "out").iterdir()
    }


def test_the_worked_months_come_to_their_totals_through_files(tmp_path):
    said, out = rate(tmp_path, WITH_USF, WORKED_EVENTS, "--period", "2026-11")
    assert totals_by_customer(out["totals"]) == WORKED_TOTALS
    assert "17 received = 17 rated" in said
    assert (len(out["rated"]), out["unbilled"]) == (17 + 11, [])


def test_rate_names_what_it_leaves_out_and_says_when_it_charges_no_month(tmp_path):
    said, out = rate(tmp_path, COMPANY, WORKED_EVENTS, "--period", "2026-11")
    assert MISSING_QUARTER in said
    assert [gap["customer"] for gap in out["unbilled"]] == ["FUSION BUSINESS"]
    said, out = rate(tmp_path, COMPANY, WORKED_EVENTS)
    assert "give --period" in said
    assert (out["totals"], out.get("unbilled")) == ([], None)


def test_generated_lines_are_billed_in_full_under_the_starter_file(tmp_path):
    run("init", cwd=tmp_path)
    config = tmp_path / "carrier.toml"
    written = run(
        "generate", "--config", config, "--count", 0, "--lines", 200, "--period", "2026-02"
    )
    _, out = rate(tmp_path, config.read_text(), json_lines(written.stdout), "--period", "2026-02")
    assert out["suspense"] == out["unbilled"] == []
    assert len(totals_by_customer(out["totals"])) > 80


def test_the_worked_months_are_billed_corrected_and_reconciled_through_kafka(deployment):
    def command(name, *arguments, **options):
        return deployment.run(name, "--config", deployment.config, *arguments, **options)

    deployment.start_worker()
    deployment.publish(*reversed(WORKED_EVENTS), *WORKED_EVENTS[:5])
    unbilled = deployment.folder / "unbilled.jsonl"
    refused = command("close", "--period", "2026-11", "--unbilled", unbilled, status=1)
    assert MISSING_QUARTER in refused.stderr
    assert len(json_lines(unbilled.read_text())) == 1

    deployment.config.write_text(WITH_USF)
    drafts = json_lines(
        command("close", "--period", "2026-11", "--dry-run", "--format", "json").stdout
    )
    assert {draft["customer"]: Decimal(draft["total"]) for draft in drafts} == WORKED_TOTALS
    assert deployment.records("monthly-totals") == []
    assert "22 received = 17 rated + 5 skipped" in command("close", "--period", "2026-11").stderr
    billed = [line for statement in deployment.records("statements") for line in statement["lines"]]
    assert totals_by_customer(billed) == WORKED_TOTALS

    late = line_event("disconnect", "2026-11-16", account="va-wv pri")
    deployment.publish(late)
    (row,) = json_lines(command("rerate", "--period", "2026-11", "--format", "json").stdout)
    assert (row["customer"], row["before"], row["after"]) == ("VA-WV PRI", "116.60", "58.31")
    _, out = rate(deployment.folder, WITH_USF, [*WORKED_EVENTS, late], "--period", "2026-11")
    assert summed(deployment.totals()) == summed(out["totals"])
    deployment.run("reconcile")
