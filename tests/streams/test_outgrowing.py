"""The procedure of docs/operating.md, "Outgrowing the partition count"."""

from access_rater.cli.traffic import month_of_traffic
from tests.support.billing import summed
from tests.support.company import CONFIG, write_events
from tests.support.deployment import Deployment, json_lines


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
