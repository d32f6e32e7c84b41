"""What `serve` checks before it starts Kafka."""

import shutil
import socket
import threading
from types import SimpleNamespace

import pytest

from access_rater.hosting.local_kafka import free_port
from access_rater.hosting.machine.broker import Ports
from access_rater.hosting.machine.company import Company
from access_rater.hosting.machine.home import Home
from access_rater.hosting.machine.supervisor import serve
from rating.errors import ConfigError, OperatingError
from tests.support.company import COMPANY
from tests.support.deployment import eventually, run


def company_file(folder, **watched):
    sources = (
        f'[sources.{name}]\nformat = "json"\nwatch = "{at}"\n' for name, at in watched.items()
    )
    (folder / "etc" / "a" / "inner").mkdir(parents=True, exist_ok=True)
    (folder / "etc" / "carrier.toml").write_text(COMPANY + "".join(sources))
    return folder / "etc" / "carrier.toml"


@pytest.mark.parametrize(
    ("watched", "complaint"),
    [
        ({"one": "mistyped"}, "sources.one.watch: .* is not a folder"),
        ({"one": "."}, "holds the company file"),
        ({"one": "../var"}, "or --home"),
        ({"one": "a", "two": "./a/"}, "would both read"),
        ({"one": "a", "two": "a/inner"}, "would both read"),
    ],
)
def test_a_folder_that_would_bill_nothing_or_the_wrong_files_is_refused(
    tmp_path, watched, complaint
):
    (tmp_path / "var").mkdir()
    with pytest.raises(ConfigError, match=complaint):
        Company(company_file(tmp_path, **watched), Home(tmp_path / "var" / "home"))


def test_a_broken_company_file_is_reported_once_and_a_mended_one_is_followed(tmp_path, caplog):
    company = Company(company_file(tmp_path, one="a"), Home(tmp_path / "home"))
    company_file(tmp_path, one="mistyped")
    assert not any(company.take_up_change() for _ in range(4))
    assert (len(caplog.messages), company.folders) == (1, {"one": tmp_path / "etc" / "a"})
    company_file(tmp_path, two="a/inner")
    assert [company.take_up_change() for _ in range(3)] == [False, True, False]
    assert company.folders == {"two": tmp_path / "etc" / "a" / "inner"}


def test_the_copy_of_the_company_file_has_the_files_that_it_names(tmp_path):
    path, home = company_file(tmp_path), Home(tmp_path / "home")
    for name in ("piu.csv", "etc/a/piu.csv"):
        (tmp_path / name).write_text("Customer,Effective,Originating PIU\n")
    named = '[company]\nfactors = ["../piu.csv", "a/piu.csv"]\n'
    path.write_text(COMPANY.replace("[company]\n", named))
    Company(path, home).keep_copy()
    copies = sorted(home.company_copy.rglob("*.*"))
    assert [copy.parent.name for copy in copies] == ["a", "company-copy", "elsewhere"]
    assert copies[1].read_text() == path.read_text()


def test_a_port_that_is_taken_is_refused_before_a_deployment_is_made(tmp_path):
    options = ["--config", company_file(tmp_path), "--home", tmp_path / "home"]
    with socket.create_server(("127.0.0.1", 0)) as taken:
        options += ["--kafka-port", free_port(), "--port", taken.getsockname()[1]]
        assert "--port: Port" in run("serve", *options, status=2).stderr
    assert not Home(tmp_path / "home").deployment.exists()


def test_kafka_is_not_started_on_a_full_disk(tmp_path, monkeypatch):
    monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=1_000_000))
    home = Home(tmp_path / "home")
    with pytest.raises(OperatingError, match=r"is full \(1 MB free"):
        serve(company_file(tmp_path), home, Ports(free_port(), free_port()), None, print)
    assert not home.deployment.exists()


def test_serve_waits_for_a_backup_of_its_stopped_home(tmp_path, caplog):
    home, entered = Home(tmp_path), threading.Event()

    def start():
        with home.exclusive_lock():
            entered.set()

    with home.shared_lock():
        (starting := threading.Thread(target=start)).start()
        eventually(lambda: "waiting for a backup" in caplog.text)
        assert not entered.is_set()
    starting.join()
    assert entered.is_set()


def test_a_command_refuses_a_home_and_a_broker_that_disagree(tmp_path):
    with (home := Home(tmp_path)).exclusive_lock():
        home.note_broker("127.0.0.1:1")
        assert (
            "Keep one"
            in run("totals", "--home", tmp_path, "--broker", "127.0.0.1:2", status=2).stderr
        )
