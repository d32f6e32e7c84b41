"""Backups of a stopped home, and files that must not be restored. None of this starts Kafka."""

import errno
import fcntl
import hashlib
import json
import os
import random
import tarfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext

import pytest

from access_rater.hosting.machine import snapshots
from access_rater.hosting.machine.backups import back_up, restore
from access_rater.hosting.machine.home import KAFKA_CLUSTER, KAFKA_DATA, KAFKA_IDENTITY, Home
from rating.errors import ConfigError, OperatingError
from tests.support.deployment import eventually

CDR = f"{KAFKA_DATA}/access.cdr-0"
KEPT = {
    "FORMAT": b"1\n",
    KAFKA_CLUSTER: b"abc nodes=1\n",
    KAFKA_IDENTITY: b"node.id=0\n",
    f"{CDR}/00.log": b"closed" * 100,
    f"{CDR}/00.index": b"closed index",
    f"{CDR}/07.log": b"open",
    "company-copy/tarifé.toml": b"[tariff]",
}
EMPTIED = dict.fromkeys([f"{CDR}/07.index", f"{CDR}/00.log.cleaned"], b"being written")
LEFT_OUT = dict.fromkeys([f"{KAFKA_DATA}/.kafka_cleanshutdown", "worker/state"], b"")
RESTORED = KEPT | dict.fromkeys(EMPTIED, b"")


def contents(folder):
    return {str(p.relative_to(folder)): p.read_bytes() for p in folder.rglob("*") if p.is_file()}


@pytest.fixture
def home(tmp_path):
    home = Home(tmp_path / "home")
    for name, data in (KEPT | EMPTIED | LEFT_OUT).items():
        (home.deployment / name).parent.mkdir(parents=True, exist_ok=True)
        (home.deployment / name).write_bytes(data)
    home.snapshots.mkdir()
    return home


@pytest.fixture
def backup(home, tmp_path):
    back_up(home, tmp_path / "backup")
    return tmp_path / "backup"


@pytest.fixture
def vacant(tmp_path):
    return Home(tmp_path / "new")


def forged(path, *members, **description):
    """A file that has a right checksum, whatever it holds."""
    members = [*((name, data, {}) for name, data in KEPT.items()), *members]
    said = {"format": 1, "up_to": "2026-01-01T00:00:00Z", "deployment": "x", "files": len(members)}
    first = ("access-rater-backup.json", json.dumps(said | description).encode(), {})
    body = b""
    for name, data, fields in (first, *members):
        member = tarfile.TarInfo(name)
        for field, value in ({"size": len(data)} | fields).items():
            setattr(member, field, value)
        body += member.tobuf(tarfile.GNU_FORMAT) + data + bytes(-len(data) % 512)
    body += bytes(1024)
    path.write_bytes(body + f"sha256 {hashlib.sha256(body).hexdigest()}\n".encode())
    return path


def test_a_stopped_home_comes_back_on_another_path_and_stays_private(backup, vacant):
    restore(vacant, backup)
    assert contents(vacant.deployment) == RESTORED
    assert [path.stat().st_mode & 0o77 for path in (backup, vacant.deployment)] == [0, 0]


def test_a_backup_of_a_stopped_home_goes_up_to_the_brokers_last_write(home, tmp_path):
    for log, seconds in (("00.log", 1e9), ("07.log", 1.7e9)):
        os.utime(home.deployment / CDR / log, (seconds, seconds))
    assert back_up(home, tmp_path / "backup").shown_time == "2023-11-14 22:13:20 UTC"


def test_any_tar_program_can_take_the_company_file_out(backup):
    with tarfile.open(backup) as archive:
        assert archive.extractfile("company-copy/tarifé.toml").read() == b"[tariff]"


def test_a_backup_that_is_changed_cut_or_added_to_anywhere_restores_nothing(backup, vacant):
    whole, chance = backup.read_bytes(), random.Random(1)
    places = [0, len(whole) - 1, *chance.sample(range(len(whole)), 100)]
    flipped = [whole[:at] + bytes([whole[at] ^ 1]) + whole[at + 1 :] for at in places]
    for damaged in (*flipped, *(whole[:at] for at in places), whole + b"\n", whole * 2):
        backup.write_bytes(damaged)
        with pytest.raises(ConfigError, match="Nothing was restored"):
            restore(vacant, backup)
    assert not vacant.path.exists()


@pytest.mark.parametrize(
    "member",
    [
        ("../outside", b"x", {}),
        ("watchers/../../../outside", b"x", {}),
        ("{tmp}/outside", b"x", {}),
        ("watchers/link", b"", {"type": tarfile.SYMTYPE, "linkname": "../../.."}),
        ("watchers/link", b"", {"type": tarfile.LNKTYPE, "linkname": "FORMAT"}),
        ("watchers/pipe", b"", {"type": tarfile.FIFOTYPE}),
        ("watchers/" + "long" * 50, b"x", {}),
        ("watchers/huge", b"x", {"size": 2**60}),
        ("watchers/negative", b"", {"size": -512}),
        ("watchers/future", b"", {"mtime": 2**80}),
        ("kafka/node-0/server.properties", b"x", {}),
        ("FORMAT", b"2", {}),
        ("FORMAT/within", b"x", {}),
    ],
    ids=lambda member: member[0][:30],
)
def test_a_file_with_a_right_checksum_and_a_wrong_member_restores_nothing(tmp_path, vacant, member):
    path = forged(tmp_path / "forged", (member[0].format(tmp=tmp_path), *member[1:]))
    with pytest.raises(ConfigError, match="Nothing was restored"):
        restore(vacant, path)
    assert contents(tmp_path).keys() == {"forged", "new/serve.lock"}
    restore(vacant, forged(path))


@pytest.mark.parametrize(
    ("description", "complaint"),
    [
        ({"format": 2}, "in format 2"),
        ({"files": 10**12}, "less than it says"),
        ({"files": 3}, "more than it says"),
        ({"up_to": "yesterday"}, "not a backup"),
        ({"up_to": "0001-01-01T00:00:00+10:00"}, "not a backup"),
    ],
)
def test_a_backup_that_describes_itself_wrongly_is_refused(
    tmp_path, vacant, description, complaint
):
    with pytest.raises(ConfigError, match=complaint):
        restore(vacant, forged(tmp_path / "forged", **description))


def test_a_restore_never_overwrites_a_deployment(home, backup):
    before = contents(home.path)
    with pytest.raises(ConfigError, match="never overwrites"):
        restore(home, backup)
    assert contents(home.path) == before


def test_a_restore_that_was_killed_stops_serve_until_it_is_run_again(backup, vacant):
    (vacant.restoring / "kafka").mkdir(parents=True)
    with pytest.raises(ConfigError, match="has not finished"):
        vacant.holds_a_deployment()
    restore(vacant, backup)
    assert vacant.holds_a_deployment()


def test_a_backup_replaces_only_an_earlier_one_of_the_same_deployment(home, backup, tmp_path):
    (home.deployment / CDR / "07.log").write_bytes(b"open, and longer")
    back_up(home, backup)
    assert b"open, and longer" in backup.read_bytes()
    (home.deployment / KAFKA_CLUSTER).write_bytes(b"begun-anew nodes=1\n")
    (other := tmp_path / "carrier.toml").write_text("[company]")
    for out in (backup, other, home.deployment / "backup", tmp_path / "absent" / "backup"):
        before = contents(tmp_path)
        with pytest.raises(ConfigError, match="--out"):
            back_up(home, out)
        assert contents(tmp_path) == before


def test_a_full_disk_leaves_the_last_backup_and_no_part_of_a_restore(
    home, backup, vacant, monkeypatch
):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    before = contents(backup.parent)
    monkeypatch.setattr(os, "fsync", full)
    for attempt in (lambda: back_up(home, backup), lambda: restore(vacant, backup)):
        with pytest.raises(OperatingError, match="No space left"):
            attempt()
    assert contents(backup.parent) == before | {"new/serve.lock": b""}


def test_a_folder_that_is_no_whole_home_is_not_backed_up(home, vacant, tmp_path):
    with pytest.raises(ConfigError, match="holds no deployment"):
        back_up(vacant, tmp_path / "backup")
    with (home.deployment / KAFKA_CLUSTER).open("rb") as held_by_a_broker:
        fcntl.flock(held_by_a_broker, fcntl.LOCK_EX)
        with pytest.raises(ConfigError, match="`broker` is using"):
            back_up(home, tmp_path / "backup")
    (home.deployment / KAFKA_IDENTITY).unlink()
    with pytest.raises(ConfigError, match="is missing"):
        back_up(home, tmp_path / "backup")
    assert not (tmp_path / "backup").exists()


def test_a_snapshot_keeps_its_instant_until_the_broker_starts_again(home):
    def answer():
        (request,) = eventually(lambda: snapshots.requests(home))
        snapshots.take(home, request, nullcontext())

    def read_while_kafka_goes_on(then):
        pool.submit(answer)
        with snapshots.of_running(home) as (folder, snapshot):
            with (home.deployment / CDR / "07.log").open("ab") as log:
                log.write(b" and more")
            (home.deployment / CDR / "00.log").unlink(missing_ok=True)
            then()
            sizes = {entry.name: entry.size for entry in snapshot.entries}
            return {
                name: data[: sizes[name]]
                for name, data in contents(folder).items()
                if name in sizes
            }

    def restart():
        snapshots.withdraw_all(home)
        answer()

    with home.exclusive_lock(), ThreadPoolExecutor(1) as pool:
        assert read_while_kafka_goes_on(lambda: None) == KEPT
        with pytest.raises(snapshots.SnapshotWithdrawn):
            read_while_kafka_goes_on(restart)
    assert not list(home.snapshots.iterdir())


def test_what_a_killed_backup_left_is_removed(home):
    (home.snapshots / "a.request").touch()
    (home.snapshots / "a").mkdir()
    assert snapshots.requests(home) == []
    assert not list(home.snapshots.iterdir())
