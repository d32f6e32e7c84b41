import os
import re
import signal
import socket
import sys

from access_rater.console.plan import Plan
from access_rater.console.settings import WebSettings
from access_rater.hosting.local_kafka import free_port
from access_rater.hosting.worker import supervisor
from access_rater.support.locks import is_locked
from tests.support.admin import Admin
from tests.support.company import call
from tests.support.deployment import Deployment, eventually, json_lines
from topics.client.connection import Connection
from topics.deployment.setup import TopicSettings

TAKEOVER_SECONDS = 30
WITH_A_FAILING_PROCESS = """
from access_rater import cli
from access_rater.hosting.worker import supervisor
from access_rater.support import child_process
supervisor.PROCESS_COMMAND = ["false"]
child_process._FIRST_DELAY_SECONDS, child_process._LONGEST_DELAY_SECONDS = 0.05, 0.3
cli.main()
"""


def partitions_by_process(worker):
    entries = (entry for entry in json_lines(worker.log) if "rating partitions" in entry["message"])
    return {entry["pid"]: entry["message"].removeprefix("rating partitions ") for entry in entries}


def two_free_ports():
    while True:
        with socket.socket() as second:
            if second.connect_ex(("127.0.0.1", (port := free_port()) + 1)):
                return port


def test_a_process_that_keeps_failing_is_restarted_ever_more_slowly_up_to_a_limit(tmp_path):
    with Deployment(tmp_path, f"127.0.0.1:{free_port()}", "access.") as deployment:
        worker = deployment.start_worker(command=[sys.executable, "-c", WITH_A_FAILING_PROCESS])
        eventually(lambda: worker.log.count("restarting") >= 5)
        assert worker.stop() == 0
    assert re.findall(r"it in (\S+) s", worker.log)[:5] == ["0.05", "0.1", "0.2", "0.3", "0.3"]


def plan_in(data_dir, **options):
    connection, web = Connection(f"127.0.0.1:{free_port()}"), WebSettings()
    return Plan(data_dir, connection, "access.", TopicSettings(), data_dir, web, **options)


def test_consent_to_lost_input_covers_only_the_first_start(tmp_path, monkeypatch):
    script = (
        "import pickle, sys; plan = pickle.load(sys.stdin.buffer); "
        "print(plan.restarts, plan.accept_lost_input, file=sys.stderr); exit(1 + plan.restarts)"
    )
    monkeypatch.setattr(supervisor, "PROCESS_COMMAND", [sys.executable, "-c", script])
    plan, log = plan_in(tmp_path, accept_lost_input=True), tmp_path / "log"
    with log.open("w") as stderr, supervisor.worker_process(plan, stderr=stderr) as child:
        eventually(lambda: child.keep_running() or child.refused)
    assert log.read_text().splitlines() == ["0 True", "1 False"]


def test_each_process_holds_the_first_free_folder(tmp_path):
    def held():
        return sorted(lock.parent.name for lock in tmp_path.glob("*/*/lock") if is_locked(lock))

    with supervisor.worker_process(plan_in(tmp_path)):
        with supervisor.worker_process(plan_in(tmp_path)):
            assert held() == ["process-0", "process-1"]
        assert held() == ["process-0"]
    assert held() == []


def test_a_worker_waits_for_a_broker_that_is_not_up_yet(tmp_path):
    with Deployment(tmp_path, f"127.0.0.1:{free_port()}", "access.") as deployment:
        worker = deployment.start_worker()
        eventually(lambda: "waiting for Kafka" in worker.log)
        assert worker.get("/readyz") == (503, "waiting for Kafka\n")
        assert worker.get("/healthz")[0] == 200
        assert worker.stop() == 0


def test_processes_share_the_partitions_and_stop_when_their_supervisor_is_killed(deployment):
    port = two_free_ports()
    worker = deployment.start_worker("--processes", 2, "--port", port)
    eventually(lambda: sorted(partitions_by_process(worker).values()) == ["[0]", "[1]"], 120)
    eventually(lambda: [worker.get("/readyz", port + n)[0] for n in (0, 1)] == [200, 200])
    assert len(list(worker.data_dir.glob("*/process-*/tables"))) == 2

    worker.process.kill()
    eventually(lambda: worker.log.count('"stopped"') == 2)
    assert Admin(deployment).members() == 0


def test_after_a_kill_another_worker_takes_over_in_time_and_the_process_comes_back(deployment):
    killed, other = workers = [deployment.start_worker(name=name) for name in ("killed", "other")]

    def owned():
        return sorted(text for worker in workers for text in partitions_by_process(worker).values())

    eventually(lambda: owned() == ["[0]", "[1]"], 120)
    (pid,) = partitions_by_process(killed)
    killed.process.send_signal(signal.SIGSTOP)  # so that the supervisor cannot help yet
    os.kill(pid, signal.SIGKILL)
    eventually(lambda: list(partitions_by_process(other).values()) == ["[0, 1]"], TAKEOVER_SECONDS)
    deployment.publish(*(call(id=f"c{n}") for n in range(20)))
    assert [line["quantity"] for line in deployment.totals()] == [20]

    killed.process.send_signal(signal.SIGCONT)
    assert killed.wait_until_ready().metric("restarts_total") == 1
