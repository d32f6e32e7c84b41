"""The filings' cases of services, lines and facilities, through files and through Kafka."""

from decimal import Decimal

from tests.support.billing import summed
from tests.support.company import write_events
from tests.support.deployment import json_lines, run
from tests.support.end_users import totals_by_customer
from tests.support.facilities import facility
from tests.support.line_cases import COMPANY, EVENTS, RIGHT

TOTALS = {customer: Decimal(total) for customer, total in (RIGHT | {"ACME": "105.00"}).items()}


def test_rate_and_kafka_bill_the_cases_alike_and_a_facility_is_rerated_and_explained(deployment):
    def company(**terms):
        deployment.config.write_text(COMPANY + facility(effective="2026-11-16", piu=None, **terms))

    company()
    deployment.start_worker()
    events, out = write_events(deployment.folder / "in.jsonl", EVENTS), deployment.folder / "out"
    month = "--config", deployment.config, "--period", "2026-11"
    said = run("rate", *month, "--period", "2026-10", "--out", out, events).stderr
    assert "the intrastate part of facility EF-1 has no rate" in said
    offline = json_lines((out / "totals.jsonl").read_text())
    offline = [
        line
        for line in offline
        if line["period"] == "2026-11" or line["customer"] in ("SHORT", "SERVED")
    ]
    assert totals_by_customer(offline) == TOTALS

    deployment.publish_file(events)
    assert (
        "the intrastate part of facility EF-1 has no rate" in deployment.run("close", *month).stderr
    )
    billed = [line for statement in deployment.records("statements") for line in statement["lines"]]
    assert summed(billed) == summed(offline)

    company(intrastate_rate="400.00")
    (row,) = json_lines(deployment.run("rerate", *month, "--format", "json").stdout)
    assert (row["customer"], row["before"], row["after"]) == ("ACME", "105.00", "165.00")
    explained = " ".join(deployment.run("explain", "2026-11/ACME/1000001").stdout.split())
    assert "EF-1 on days 16-30" in explained
    assert "entrance-facility, intrastate: 4.5/30 of a month x 400.00" in explained
    deployment.run("reconcile")
