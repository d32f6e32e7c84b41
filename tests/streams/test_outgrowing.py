"""The procedure of docs/operating.md, "Outgrowing the partition count"."""

from decimal import Decimal

from access_rater.cli.traffic import month_of_traffic
from tests.support.accounts import EXCISE, KEEPING_COMPANY, call_worth
from tests.support.billing import summed
from tests.support.company import CONFIG, write_events
from tests.support.deployment import Deployment, json_lines
from tests.support.facilities import facility


def test_two_deployments_that_split_usage_at_a_month_bill_what_one_would(deployment, tmp_path):
    september, october = (list(month_of_traffic(CONFIG, 500, 1, m)) for m in ("2025-09", "2025-10"))
    old = deployment
    (tmp_path / "new").mkdir()
    with Deployment(tmp_path / "new", old.broker, f"new-{old.prefix}", partitions=3) as new:
        for each in (old, new):
            each.start_worker()
        old.publish(*september[:400])
        old.run("close", "--config", old.config, "--period", "2025-09")
        old.publish(*september[300:])
        new.publish(*october, *october[:100])
        for each in (old, new):
            each.run("close", "--config", each.config, "--period", "2025-10")
        statements = old.records("statements") + new.records("statements")

    clean = old.rate_offline(write_events(tmp_path / "all.jsonl", september + october))
    assert summed(line for statement in statements for line in statement["lines"]) == summed(
        json_lines((clean / "totals.jsonl").read_text())
    )


def test_each_deployment_taxes_and_keeps_the_account_of_its_own_bills(deployment, tmp_path):
    old = deployment
    (tmp_path / "new").mkdir()
    with Deployment(tmp_path / "new", old.broker, f"new-{old.prefix}", partitions=3) as new:
        old.config.write_text(
            KEEPING_COMPANY + EXCISE + facility(effective="2025-10-01", rate="100.00")
        )
        new.config.write_text(KEEPING_COMPANY + EXCISE)
        for each in (old, new):
            each.start_worker()
        old.publish(call_worth(1000, "2025-10"))
        old.run("close", "--config", old.config, "--period", "2025-10", "--bill-date", "2025-11-05")
        paid = ("--amount", "1133.00", "--date", "2025-11-20", "--reference", "1")
        old.run("pay", "--config", old.config, "--customer", "ACME", *paid)
        new.publish(call_worth(500, "2025-11"))
        for each in (old, new):
            each.run(
                "close", "--config", each.config, "--period", "2025-11", "--bill-date", "2025-12-05"
            )
        assert [owed(old), owed(new)] == [Decimal("103.00"), Decimal("515.00")]


def owed(deployment):
    rows = json_lines(deployment.run("aging", "--date", "2025-12-06", "--format", "json").stdout)
    return sum(Decimal(row["balance"]) for row in rows if row["customer"] == "ACME")
