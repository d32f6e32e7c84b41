import base64
import json
import subprocess
from contextlib import contextmanager

from tests.support.company import body_of, call, write_events
from tests.support.deployment import COMMAND, eventually, run
from tests.support.switches import COMPANY_WITH_SOURCES, asterisk_row, ribbon_record


@contextmanager
def watching(deployment, folder):
    options = ["--config", deployment.config, "--partitions", 2, "--watch", folder]
    options += ["--settle", 0.1, "--state", deployment.folder / "state"]
    command = [*COMMAND, "publish", *map(str, options), *deployment.kafka_arguments]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        try:
            yield process
        finally:
            process.kill()


def wait_for_report(process):
    return next(line.strip() for line in process.stderr if "published" in line)


def test_a_watcher_that_is_killed_goes_on_where_it_was(deployment):
    (folder := deployment.folder / "drop").mkdir()
    write_events(folder / "calls", [call(id="a"), call(id="b")])
    with watching(deployment, folder) as first:
        assert wait_for_report(first) == "2 records published"
    with (folder / "calls").open("ab") as file:
        file.write(body_of(call(id="c")) + b"\n")
    with watching(deployment, folder) as second:
        assert wait_for_report(second) == "1 record published"
        second.terminate()
        assert eventually(lambda: second.poll() == 0, seconds=10)
    assert sorted(record["id"] for record in deployment.records("cdr")) == ["a", "b", "c"]


def test_what_a_reader_rejects_travels_with_its_bytes_and_its_verdict(deployment):
    deployment.config.write_text(COMPANY_WITH_SOURCES)
    options = ("--config", deployment.config, "--partitions", 2, "--source", "ribbon", "-")
    done = deployment.run("publish", *options, input=ribbon_record() + "STOP,cut\n")
    assert "2 records published, among them 1 malformed" in done.stderr
    _, rejected = deployment.messages("cdr")
    header = json.loads(rejected.headers()[0][1])
    assert (rejected.value(), header["line"]) == (b"STOP,cut", 2)
    assert header["verdict"]["reason"] == "malformed"


def test_overlapping_files_bill_nothing_twice_and_every_record_is_counted(tmp_path):
    (config := tmp_path / "c.toml").write_text(COMPANY_WITH_SOURCES)
    (drop := tmp_path / "drop").mkdir()
    (drop / "a.csv").write_bytes(asterisk_row().encode() + b"\xff,cut\n")
    another = asterisk_row(dst="3125550100", dstchannel="PJSIP/acme-0000001d")
    (drop / "b.csv").write_text(asterisk_row() + another, "utf-16")
    run("rate", "--config", config, "--source", "asterisk", "--out", tmp_path / "out", drop)
    rated, skipped, suspense = (
        (tmp_path / "out" / f"{name}.jsonl").read_text().splitlines()
        for name in ("rated", "skipped", "suspense")
    )
    assert (len(rated), len(skipped), len(suspense)) == (2, 1, 1)
    assert base64.b64decode(json.loads(suspense[0])["raw_base64"]) == b"\xff,cut"


def test_check_shows_how_the_first_records_are_read(tmp_path):
    (config := tmp_path / "c.toml").write_text(COMPANY_WITH_SOURCES)
    options = ("--config", config, "--source", "asterisk", "--records", 2, "-")
    shown = run("check", *options, input=asterisk_row() + "\x1b[2J\n" + asterisk_row()).stdout
    assert "-:1: rated for ACME as orig-direct" in shown
    assert "2026-11-20T15:00:07Z" in shown
    assert "-:2: suspended, malformed" in shown
    assert "\x1b" not in shown
    assert "-:3:" not in shown
