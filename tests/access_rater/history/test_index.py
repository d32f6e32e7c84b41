"""What the index finds, and that it finds the same whatever has happened to its files."""

import asyncio
import fcntl
import json
import random
import shutil
from datetime import date
from pathlib import Path
from types import SimpleNamespace

import pytest

from access_rater.closing.review.month import review_month
from access_rater.closing.review.stale import months_in_doubt
from access_rater.history.calls import find_calls
from access_rater.history.index import Index, Wanted, builder, folder
from access_rater.history.index.items import find_open_items
from access_rater.history.index.ledgers import totals_of, unbilled_sheets
from access_rater.history.index.outcomes import id_term
from access_rater.history.index.sections import RATED, SECTIONS, TOTALS
from access_rater.history.index.store import FORMAT, Store
from rating.errors import ConfigError
from tests.support import billing
from tests.support.company import COMPANY, CONFIG, NOW, call, config_of, timed_call
from tests.support.simulation import Simulation
from topics.client.suspense import open_items
from topics.formats.results import encode

MONTHS = ["2026-07", "2026-08", "2026-09", "2026-10"]
ZONE = CONFIG.company.timezone
DEARER = (
    COMPANY
    + 'contract_rates = [{ element = "orig-direct", rate = "0.02", effective = 2025-01-01 }]'
)
SAMPLE = Path(__file__).parents[2] / "formats" / f"index-{FORMAT}"


@pytest.fixture
def kept(tmp_path, monkeypatch):
    """The folder in which every question of the test keeps its index."""
    (path := tmp_path / "index").mkdir()
    begin = Index.__init__
    monkeypatch.setattr(Index, "__init__", lambda self, cluster: begin(self, cluster, path))
    return path


def store_months(simulation, each=20):
    events = [
        timed_call(60_000, f"{month}-15T15:00:00Z", id=f"{month}-{n}", cic="0902")
        for month in MONTHS
        for n in range(each)
    ]
    random.Random(1).shuffle(events)
    simulation.publish(*events)
    simulation.drain()


def listed(stream):
    async def gather():
        return [each async for each in stream]

    return asyncio.run(gather())


def ids(simulation, wanted):
    chunks = listed(Index(simulation).read(RATED, wanted))
    return [json.loads(record.value)["id"] for chunk in chunks for record in chunk.records]


def test_a_month_is_read_without_those_it_arrived_among_and_in_kafkas_order(simulation, kept):
    for each in (20, 400):
        store_months(simulation, each)
        august = [name for name in ids(simulation, None) if name.startswith("2026-08")]
        assert ids(simulation, Wanted(["2026-08"])) == august
        assert len(august) == each
    assert ids(simulation, Wanted(terms=[id_term("2026-09-399")])) == ["2026-09-399"]
    assert sorted(ids(simulation, Wanted(terms=map(id_term, august)))) == sorted(august)


def test_a_call_that_another_time_zone_would_move_is_in_both_months(simulation, kept):
    simulation.publish(timed_call(1000, "2026-10-01T05:00:00Z"))
    simulation.drain()
    assert ids(simulation, Wanted(["2026-09"])) == ids(simulation, Wanted(["2026-10"])) == ["e1"]
    western = config_of(COMPANY.replace("New_York", "Los_Angeles"))
    assert billing.rerate(simulation, western, "2026-09").events == {"rated": 1}


def test_records_past_the_limit_of_shards_are_still_found(simulation, kept, monkeypatch):
    monkeypatch.setattr(builder, "_MAX_SHARDS", 1)
    store_months(simulation, 1)
    for month in MONTHS:
        assert f"{month}-0" in ids(simulation, Wanted([month]))


def flip(path, chance):
    data = bytearray(path.read_bytes())
    data[chance.randrange(len(data))] ^= 1 << chance.randrange(8)
    path.write_bytes(data)


@pytest.mark.parametrize(
    "harm",
    [
        flip,
        lambda path, chance: path.unlink(),
        lambda path, chance: path.write_bytes(path.read_bytes()[:-1]),
        lambda path, chance: path.write_bytes(max(path.parent.glob("*.part")).read_bytes()),
    ],
    ids=["a bit flipped", "deleted", "cut short", "replaced by another"],
)
def test_no_harm_to_any_file_changes_an_answer(simulation, kept, harm, caplog):
    simulation.publish(call(), timed_call(1000, "2026-10-15T15:00:00Z", id="e2"))
    simulation.drain()
    everything = ids(simulation, None)
    questions = Wanted(None), Wanted(terms=[id_term(name) for name in everything])
    assert ids(simulation, questions[0]) == everything
    sound = shutil.copytree(kept, kept.with_name("sound"))
    for name in [path.name for path in sound.iterdir() if path.name != "lock"]:
        for question in questions:
            shutil.copytree(sound, kept, dirs_exist_ok=True)
            harm(kept / name, random.Random(name))
            assert ids(simulation, question) == everything
    assert "the index is being made again" in caplog.text


def test_indexing_that_is_cut_short_goes_on_from_its_last_commit(simulation, kept, monkeypatch):
    store_months(simulation)
    monkeypatch.setattr(builder, "_RECORDS_PER_COMMIT", 1)
    commit, commits = Store.commit, []

    def die_at_the_second(store):
        commits.append(store)
        if len(commits) == 2:
            raise SystemError
        commit(store)

    monkeypatch.setattr(Store, "commit", die_at_the_second)
    with pytest.raises(SystemError):
        ids(simulation, Wanted(MONTHS))
    assert ids(simulation, Wanted(MONTHS)) == ids(simulation, None)
    assert len(commits) == 2 + 3  # the two partitions that were left, and the end


def test_kafka_is_read_instead_while_a_stopped_command_holds_the_index(
    simulation, kept, monkeypatch, caplog
):
    store_months(simulation, 1)
    monkeypatch.setattr(folder, "_STUCK_SECONDS", 0)
    with (kept / "lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        assert ids(simulation, Wanted(["2026-08"])) == ids(simulation, None)
    assert "another command holds it" in caplog.text


def test_kafka_is_read_instead_where_the_index_would_fill_the_disk(
    simulation, kept, monkeypatch, caplog
):
    store_months(simulation, 1)
    monkeypatch.setattr(shutil, "disk_usage", lambda path: SimpleNamespace(free=4, total=100))
    assert ids(simulation, Wanted(["2026-08"])) == ids(simulation, None)
    assert "nearly full" in caplog.text


def test_the_folder_is_private_and_moves_to_tmpdir_where_it_cannot_be_made(tmp_path, monkeypatch):
    monkeypatch.setenv(folder.VARIABLE, str(tmp_path / "chosen"))
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    (first := folder.folder_for("cluster", "a.")).chmod(0o755)
    assert folder.folder_for("cluster", "a.").stat().st_mode & 0o777 == 0o700
    assert first not in (folder.folder_for("cluster", "b."), folder.folder_for("other", "a."))
    (tmp_path / "file").touch()
    monkeypatch.setenv(folder.VARIABLE, str(tmp_path / "file" / "index"))
    spare = folder.folder_for("cluster", "a.")
    assert (spare.parents[1], spare.parent.stat().st_mode & 0o777) == (tmp_path, 0o700)


def test_totals_keep_only_their_latest_lines_and_billed_sheets_drop_out(simulation, kept):
    for each in range(1, 6):
        store_months(simulation, each)
        assert asyncio.run(totals_of(simulation, None)) == simulation.lines()
    rows = listed(Index(simulation).read(TOTALS, Wanted(["2026-08"])))
    assert sum(len(chunk.records) for chunk in rows) <= 2
    assert len(asyncio.run(unbilled_sheets(simulation))) == 4
    billing.close(simulation, "2026-09")
    assert [sheet.period for sheet in asyncio.run(unbilled_sheets(simulation))] == ["2026-10"]


def test_totals_as_of_an_earlier_offset_are_not_taken_from_an_index_that_is_past_it(
    simulation, kept
):
    store_months(simulation, 1)
    ends, then = asyncio.run(simulation.end_offsets(simulation.topics.totals)), simulation.lines()
    store_months(simulation, 2)
    assert asyncio.run(totals_of(simulation, None)) != then
    chunks = listed(Index(simulation).read(TOTALS, Wanted(None), ends))
    assert {record.value for chunk in chunks for record in chunk.records} == set(map(encode, then))


def test_open_items_are_those_of_the_topic_through_retries_and_write_offs(simulation, kept):
    simulation.publish(call(id="a", cic="9999"), call(id="b", office="X"), call(id="c", cic="1"))
    for step, left in (
        (simulation.drain, "abc"),
        (lambda: billing.recycle(simulation, ids=("a",)), "abc"),
        (lambda: billing.write_off(simulation, "lost", ids=("c",)), "ab"),
        (lambda: billing.recycle(simulation, config_of(COMPANY.replace("0902", "9999"))), "b"),
    ):
        step()
        simulation.now += NOW.resolution * 10**6
        found = listed(find_open_items(simulation))
        assert found == listed(open_items(simulation))
        assert "".join(sorted(item.id for _, item in found)) == left


def test_a_review_passes_over_an_unclosed_month_only_if_its_prices_are_todays(simulation, kept):
    store_months(simulation)
    simulation.run()
    assert not asyncio.run(months_in_doubt(simulation, CONFIG, MONTHS[:3]))
    findings = asyncio.run(review_month(simulation, config_of(DEARER), "2026-10", NOW.date()))
    assert sorted(f.period for f in findings if f.check == "stale_prices") == MONTHS


@pytest.mark.parametrize("indexed", [True, False])
def test_a_numbers_calls_are_found_by_the_companys_day_as_they_stand(simulation, request, indexed):
    if indexed:
        request.getfixturevalue("kept")
    simulation.publish(
        timed_call(1000, "2026-11-10T04:59:00Z", id="the-night-before"),
        timed_call(1000, "2026-11-11T04:59:00Z", id="late", calling_number="+1 (404) 555-0100"),
        timed_call(1000, id="voided", calling_number="2125550199", called_number="14045550100"),
        timed_call(1000, "2026-11-11T04:00:00Z", id="unknown", cic="9999"),
        call(id="repriced", cic="0902"),
        call(id="another", calling_number="4045550101"),
    )
    billing.void(simulation, ids=("voided",))
    billing.rerate(simulation, config_of(DEARER), "2026-11")
    for spelling in ("4045550100", "1-404-555-0100", "tel:+14045550100;npdi", " 404.555.0100 "):
        calls = asyncio.run(find_calls(simulation, spelling, date(2026, 11, 10), ZONE))
        assert [(c.id, c.outcome, c.reason) for c in calls] == [
            ("repriced", "rated", None),
            ("voided", "skipped", "voided"),
            ("unknown", "suspended", "unknown_customer"),
            ("late", "rated", None),
        ]
        assert (calls[0].amount, calls[1].amount) == ("0.0200000000", None)
    with pytest.raises(ConfigError, match="not a phone number"):
        asyncio.run(find_calls(simulation, "()", date(2026, 11, 10), ZONE))


def test_an_index_of_this_format_is_read_as_it_was_stored(tmp_path, kept, caplog):
    """To make a sample of a new format, let this test copy `kept` to SAMPLE."""
    with Simulation(tmp_path / "state", partitions=1) as simulation:
        store_months(simulation, 1)
        if not SAMPLE.exists():
            asyncio.run(Index(simulation).labels(SECTIONS[0]))
            shutil.copytree(kept, SAMPLE, ignore=shutil.ignore_patterns("lock"))
        shutil.copytree(SAMPLE, kept, dirs_exist_ok=True)
        simulation.read = None  # Nothing may come from the topics.
        assert ids(simulation, Wanted(["2026-08"], [id_term("2026-10-0")])) in (
            ["2026-08-0", "2026-10-0"],
            ["2026-10-0", "2026-08-0"],
        )
    assert not caplog.text
