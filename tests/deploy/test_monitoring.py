"""The metrics, alerts and dashboard, on a real Prometheus that scrapes the demo."""

import json
import re
import subprocess
import urllib.error
import urllib.parse
import urllib.request
from contextlib import contextmanager
from pathlib import Path

import pytest
import yaml

from access_rater.hosting.local_kafka import free_port
from tests.support.brokers import require_local_kafka
from tests.support.deployment import COMMAND, eventually
from tests.support.programs import program

DEPLOY = Path(__file__).parents[2] / "deploy"
RULES = yaml.safe_load((DEPLOY / "prometheus/alerts.yml").read_text())["groups"][0]["rules"]
PANELS = json.loads((DEPLOY / "grafana/dashboards/access-rater.json").read_text())["panels"]


def promtool(*arguments, **options):
    line = [program("promtool"), *arguments]
    done = subprocess.run(line, capture_output=True, text=True, **options)
    return done.returncode, done.stdout + done.stderr


def get(port, path):
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    try:
        with opener.open(f"http://127.0.0.1:{port}{path}", timeout=10) as answer:
            return answer.read().decode()
    except urllib.error.HTTPError as error:
        error.close()
    except OSError:
        pass
    return ""


@contextmanager
def running(*line):
    with subprocess.Popen([str(word) for word in line]) as process:
        try:
            yield
        finally:
            process.terminate()


def test_the_configuration_is_valid_and_every_alert_passes_a_test():
    files = list((DEPLOY / "prometheus").glob("*.test.yml"))
    for arguments in (
        ("check", "config", DEPLOY / "prometheus/prometheus.yml"),
        ("test", "rules", *files),
    ):
        status, said = promtool(*arguments)
        assert status == 0, said
    tested = {name for file in files for name in re.findall(r"alertname: (\w+)", file.read_text())}
    assert tested == {rule["alert"] for rule in RULES if rule["annotations"]["action"]}


@pytest.mark.kafka
def test_the_demos_metrics_are_well_formed_and_answer_every_dashboard_query(tmp_path):
    require_local_kafka()
    worker, prometheus = free_port(), free_port()
    scraping = {
        "global": {"scrape_interval": "1s"},
        "scrape_configs": [
            {"job_name": "access-rater", "static_configs": [{"targets": [f"127.0.0.1:{worker}"]}]}
        ],
    }
    (tmp_path / "prometheus.yml").write_text(yaml.safe_dump(scraping))

    def has_figures(query):
        query = urllib.parse.urlencode({"query": query.replace("$__rate_interval", "1m")})
        answer = get(prometheus, f"/api/v1/query?{query}")
        return answer and any(
            row["value"][1] != "NaN" for row in json.loads(answer)["data"]["result"]
        )

    with (
        running(*COMMAND, "demo", "--serve", "--require-broker", "--count", 3000, "--port", worker),
        running(
            program("prometheus"),
            f"--config.file={tmp_path}/prometheus.yml",
            f"--storage.tsdb.path={tmp_path}/data",
            f"--web.listen-address=127.0.0.1:{prometheus}",
        ),
    ):
        for panel in PANELS:
            for target in panel["targets"]:
                eventually(lambda query=target["expr"]: has_figures(query), 120)
        for name in set(re.findall(r"(?:access_rater|process)_\w+", json.dumps(RULES))):
            assert eventually(lambda name=name: has_figures(name))
        metrics = get(worker, "/metrics")

    assert promtool("check", "metrics", input=metrics) == (0, "")
    labels = set(re.findall(r'(?<!hash)="([^"]*)"', metrics))
    assert not [label for label in labels if re.search(r"[0-9]{7}", label)]
