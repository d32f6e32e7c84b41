"""`review` and `close` as a clerk and a script meet them."""

import os
import pty
import subprocess

from tests.support.deployment import COMMAND, json_lines
from tests.support.end_users import VA_WV, connect, usf
from tests.support.months import company_with_contract, minutes


def answer_at_a_terminal(line, answer):
    """The exit status, and all that the terminal showed."""
    ours, theirs = pty.openpty()
    with subprocess.Popen(line, stdin=theirs, stdout=theirs, stderr=theirs) as process:
        os.close(theirs)
        os.write(ours, answer.encode() + b"\n")
        shown = b""
        try:
            while more := os.read(ours, 4096):
                shown += more
        except OSError:  # how Linux says that the other side has closed
            pass
    os.close(ours)
    return process.returncode, shown.decode()


def test_a_forgotten_rerate_stops_a_strict_close_and_a_clerk_is_asked(deployment):
    def command(name, *arguments, **options):
        month = ("--config", deployment.config, "--period", "2025-10")
        return deployment.run(name, *month, *arguments, **options)

    def company_at(rate):
        deployment.config.write_text(
            company_with_contract((rate, "2025-01-01")) + usf("2025-Q4", "0")
        )

    company_at("0.10")
    deployment.start_worker().wait_until_ready()
    calls = [minutes(100, f"2025-10-{day:02}", id=f"c{day}") for day in range(1, 32)]
    lines = [connect(VA_WV, "business", on="2025-10-01", account=name) for name in "AB"]
    deployment.publish(*calls, *lines)
    deployment.totals()
    company_at("0.01")

    stale, silent = json_lines(command("review", "--format", "json").stdout)
    assert (stale["check"], stale["minutes"], stale["amount"]) == ("stale_prices", 3100, "-279.00")
    assert (silent["check"], silent["office"]) == ("missing_days", "NYC")
    refused = command("close", "--strict", "--accept", "missing_days", status=1).stderr
    assert "$279.00 too much" in refused
    assert "give --accept stale_prices." in refused
    command("rerate")

    rows = command("close", "--dry-run").stdout.splitlines()[2:4]
    assert [row.split("  ")[0] for row in rows] == ["ACME", "2 subscribers"]
    line = [*COMMAND, "close", "--config", deployment.config, "--period", "2025-10"]
    line += [*deployment.kafka_arguments, "--bill-date", "2025-11-03"]
    status, shown = answer_at_a_terminal(line, "n")
    assert (status, deployment.records("statements")) == (1, [])
    assert shown.index("NYC sent nothing") < shown.index("close 2025-10? [y/N]")
    assert answer_at_a_terminal(line, "y")[0] == 0

    (manifest,) = deployment.records("manifests")
    assert (manifest["bill_date"], manifest["findings"]) == ("2025-11-03", [silent])
    assert "NYC sent nothing" in command("review", "--at-close").stdout
