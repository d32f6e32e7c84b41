"""What the deployment files launch, run natively with their own arguments and variables."""

import configparser
import os
import shlex
import signal
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

from access_rater.configuration import starter_file
from access_rater.local_kafka import free_port
from tests.support.deployment import eventually

ROOT = Path(__file__).parents[2]
SERVICES = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]
TOKEN = "a-token-that-is-long-enough-for-the-console"


def compose_arguments():
    return SERVICES["worker-1"]["command"]


def kubernetes_arguments():
    workers = next(yaml.safe_load_all((ROOT / "deploy/kubernetes/workers.yaml").read_text()))
    return workers["spec"]["template"]["spec"]["containers"][0]["args"]


def systemd_arguments():
    unit = configparser.ConfigParser()
    unit.read(ROOT / "deploy/access-rater.service")
    return shlex.split(unit["Service"]["ExecStart"])[1:]


@pytest.mark.parametrize("arguments", [compose_arguments, kubernetes_arguments, systemd_arguments])
def test_a_worker_becomes_ready_with_the_files_arguments(deployment, arguments):
    """Only addresses and paths are changed, to this test's own."""
    (deployment.folder / "console-token").write_text(TOKEN)
    if arguments is compose_arguments:
        deployment.environment["ACCESS_RATER_CONSOLE_TOKEN"] = TOKEN
    metrics_port = free_port()
    local = {
        "0.0.0.0": "127.0.0.1",
        "kafka:9092": deployment.broker,
        "=9066": f"={metrics_port}",
        "/run/secrets/access-rater": deployment.folder,
        "/etc/access-rater": deployment.folder,
        "/var/lib/access-rater": deployment.folder / "state",
    }
    line = shlex.join(arguments())
    for theirs, ours in local.items():
        line = line.replace(theirs, str(ours))
    command, *options = shlex.split(line)
    assert command == "worker"
    worker = deployment.start_worker(*options)
    port = metrics_port if "--metrics-port" in line else worker.port
    eventually(lambda: worker.get("/readyz", port)[0] == 200)
    assert worker.stop() == 0


def test_the_compose_traffic_is_rated(deployment):
    deployment.config.write_text(starter_file())
    worker = deployment.start_worker().wait_until_ready()
    traffic = SERVICES["traffic"]
    variables = {
        "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}",
        "ACCESS_RATER_CONFIG": str(deployment.config),
        "ACCESS_RATER_BROKER": deployment.broker,
        "ACCESS_RATER_PREFIX": deployment.prefix,
    }
    line = [*traffic["entrypoint"], traffic["command"][0].replace("$$", "$")]
    with subprocess.Popen(line, env=os.environ | variables, start_new_session=True) as sender:
        try:
            assert eventually(lambda: worker.metric("events_total", outcome="rated") > 900)
        finally:
            os.killpg(sender.pid, signal.SIGKILL)


def test_compose_opens_ports_on_loopback_only():
    ports = [port for service in SERVICES.values() for port in service.get("ports", [])]
    assert len(ports) == 4
    assert all(port.startswith("127.0.0.1:") for port in ports)


def test_prometheus_scrapes_each_compose_worker():
    scraping = yaml.safe_load((ROOT / "deploy/prometheus/prometheus.yml").read_text())
    workers = [f"{name}:9066" for name in SERVICES if name.startswith("worker")]
    assert scraping["scrape_configs"][0]["static_configs"][0]["targets"] == workers
