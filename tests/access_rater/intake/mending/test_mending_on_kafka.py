"""The dead ends that a clerk meets, through the commands and a real deployment."""

import asyncio
import json
import subprocess

import pytest
from click.testing import CliRunner

from access_rater.cli import cli
from tests.support.company import COMPANY
from tests.support.deployment import COMMAND, Deployment, eventually
from topics.client.connection import Connection
from topics.deployment.catching_up import Stalled, catch_up
from topics.deployment.connecting import open_cluster

CALLS = """When,Secs,Way,Carrier,Trunk
2025-09-{day} 10:00:01,60,originating,0901,
2025-09-{day} 11:00:02,120,I,0901,
2025-09-{day} 12:00:03,180,originating,,TG-7
"""
SOURCE = """
[sources.sw]
format = "csv"
defaults = { office = "ATL", routing = "direct" }
[sources.sw.columns]
start_at = "When"
duration_s = "Secs"
direction = "Way"
cic = "Carrier"
"""
MEND = 'trunk_group = "Trunk"\n[sources.sw.values.direction]\nI = "terminating"\n'


def watch_until(said, deployment, folder):
    line = ["publish", "--config", deployment.config, "--source", "sw", "--watch", folder]
    line += ["--settle", "0.1", "--state", deployment.folder / "state", *deployment.kafka_arguments]
    with (
        (log := deployment.folder / "watcher.log").open("w") as errors,
        subprocess.Popen([*COMMAND, *line], env=deployment.environment, stderr=errors) as watcher,
    ):
        try:
            eventually(lambda: said in log.read_text())
        finally:
            watcher.terminate()


def test_with_no_worker_it_says_so_and_a_mended_source_then_bills_each_call_once(
    tmp_path, broker, prefix, caplog
):
    def command(*words):
        line = [*map(str, words), *deployment.kafka_arguments]
        environment = {"ACCESS_RATER_CONFIG": str(deployment.config)}
        result = CliRunner().invoke(cli, line, env=environment, catch_exceptions=False)
        assert result.exit_code == 0, result.output
        return result

    async def wait(patience):
        async with open_cluster(Connection(broker), prefix) as cluster:
            await catch_up(cluster, patience)

    files = [tmp_path / f"calls-{day}.csv" for day in (10, 11, 12)]
    for day, file in enumerate(files, 10):
        file.write_text(CALLS.format(day=day))
    with Deployment(tmp_path, broker, prefix) as deployment:
        deployment.config.write_text(COMPANY + SOURCE)
        command("publish", "--source", "sw", "--partitions", 2, *files)
        early = command("totals")
        assert "Total so far" in early.stdout
        assert "incomplete" in early.stderr
        assert "no worker is running" in early.stderr
        with pytest.raises(Stalled, match="No worker is running"):
            asyncio.run(wait(3))
        assert "No worker is running" in caplog.text

        deployment.config.write_text(COMPANY + SOURCE + MEND)
        deployment.start_worker()
        assert "6 open items" in command("suspense", "--wait").stderr
        assert "2 items retried" in command("recycle", "--file", files[0].name).stderr
        again = command("publish", "--source", "sw", *files[:2]).stderr
        assert "Closed 2 earlier suspense items" in again
        (drop := tmp_path / "drop").mkdir()
        files[2].rename(drop / "again.csv")
        watch_until("Closed 2 earlier suspense items", deployment, drop)
        assert "0 open items" in command("suspense").stderr

        closed = command("close", "--period", "2025-09").stderr
        assert "= 9 rated + 11 skipped + 0 suspended" in closed
        assert "suspense" not in closed
        totals = command("totals", "--format", "json")
        assert not totals.stderr
        quantities = (json.loads(line)["exact_quantity"] for line in totals.stdout.splitlines())
        assert sum(map(float, quantities)) == 3 * 360_000
        command("reconcile")
