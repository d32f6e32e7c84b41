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

from access_rater.hosting.local_kafka import free_port
from access_rater.sources.configuration import starter_file
from tests.support.deployment import COMMAND, eventually

ROOT = Path(__file__).parents[2]
SERVICES = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]
SERVE = yaml.safe_load((ROOT / "deploy/compose.serve.yml").read_text())["services"]["serve"]
WORKERS = next(yaml.safe_load_all((ROOT / "deploy/kubernetes/workers.yaml").read_text()))
CONTAINER = WORKERS["spec"]["template"]["spec"]["containers"][0]
HOLD_REFUSAL = ["sh", str(ROOT / "deploy/hold-refusal.sh")]
PATH = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
TOKEN = "a-token-that-is-long-enough-for-the-console"


def compose_arguments():
    return SERVICES["worker-1"]["command"]


def kubernetes_arguments():
    return CONTAINER["args"]


def systemd_arguments(name="access-rater"):
    unit = configparser.ConfigParser()
    unit.read(ROOT / f"deploy/{name}.service")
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
    deployment.environment |= {"PATH": PATH, "TMPDIR": str(deployment.folder)}
    launcher = COMMAND if arguments is systemd_arguments else HOLD_REFUSAL
    worker = deployment.start_worker(*options, command=launcher, forked=False)
    port = metrics_port if "--metrics-port" in line else worker.port
    eventually(lambda: worker.get("/readyz", port)[0] == 200)
    assert worker.stop() == 0


@pytest.mark.parametrize("launch", ["compose", "systemd"])
def test_serve_takes_its_files_arguments_and_its_refusal_is_not_restarted(tmp_path, launch):
    """A home in a newer format is refused only once every option has been read."""
    (tmp_path / "carrier.toml").write_text(starter_file())
    (tmp_path / "home" / "deployment").mkdir(parents=True)
    (tmp_path / "home" / "deployment" / "FORMAT").write_text("99")
    variables = os.environ | {"PATH": PATH, "TMPDIR": str(tmp_path)}
    if launch == "systemd":
        line = shlex.join([*COMMAND, *systemd_arguments("access-rater-serve")])
        line = line.replace("/etc/access-rater", ".").replace("/var/lib/access-rater-serve", "home")
        arguments = shlex.split(line)
    else:
        arguments = [*HOLD_REFUSAL, *SERVE["command"]]
        variables |= dict.fromkeys(SERVE["environment"], "home")
        variables["ACCESS_RATER_CONFIG"] = "carrier.toml"  # as the image sets it
    options = {"cwd": tmp_path, "env": variables, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(arguments, **options) as process:
        if launch == "compose":
            eventually((tmp_path / "access-rater-refused").exists)
            assert process.poll() is None
            process.terminate()
        assert "in format '99'" in process.communicate(timeout=60)[1]
    assert process.returncode == 2


def test_every_container_that_rates_holds_a_refusal():
    launchers = [SERVICES["worker-1"]["entrypoint"], SERVE["entrypoint"], CONTAINER["command"]]
    assert launchers == [["hold-refusal"]] * 3
    assert "/tmp/access-rater-refused" in CONTAINER["livenessProbe"]["exec"]["command"][-1]


def test_the_compose_traffic_is_rated(deployment):
    deployment.config.write_text(starter_file())
    worker = deployment.start_worker().wait_until_ready()
    traffic = SERVICES["traffic"]
    variables = {
        "PATH": PATH,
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
