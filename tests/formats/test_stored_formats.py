"""What each format version stored must open whole, and rating must go on from it."""

import asyncio
import base64
import json
import shutil
import tarfile
from decimal import Decimal
from pathlib import Path

import pytest

from access_rater.sources.bookmarks import open_bookmarks
from access_rater.sources.configuration import load
from rating.outcomes import Rated
from streams.data_dir import DataDir
from tests.support.billing import close, summed, void
from tests.support.company import timed_call
from tests.support.simulation import Simulation
from topics.client.configurations import unpack_config
from topics.client.suspense import open_items
from topics.formats.messages import read_for_rate, read_for_total
from topics.formats.results import decode
from topics.formats.schemas import PUBLIC_TOPICS
from topics.formats.stored import FORMAT_VERSION

# Each of these has a sample and tests of its own.
ADDED_LATER = {"accounts", "audit-trail"}


@pytest.fixture(params=range(1, FORMAT_VERSION + 1), ids="v{}".format)
def stored(request):
    return Path(__file__).parent / f"v{request.param}"


def records(stored, topic=None):
    for line in (stored / "records.jsonl").read_text().splitlines():
        name, partition, *parts = json.loads(line)
        if topic in (None, name):
            yield name, partition, *(part and base64.b64decode(part) for part in parts)


def restore(stored, folder, *, from_disk):
    """The stored deployment, its tables opened from local state or rebuilt from the changelogs."""
    if from_disk:
        with tarfile.open(stored / "local-state.tar.gz") as archive:
            archive.extractall(folder, filter="data")
    data_dir = DataDir(folder)
    data_dir.open_tables(["route", "rate", "total"])
    data_dir.close()
    simulation = Simulation(folder / "tables", load(stored / "carrier.toml"), partitions=2)
    for _, _, key, value in records(stored, "configurations"):
        simulation.known_configs[key.decode()] = unpack_config(value)
    stages = {stage.changelog: stage.name for stage in simulation.topics.stages}
    for topic, partition, key, value in records(stored):
        simulation.append(topic, partition, key, value)
        if topic in stages and not from_disk:
            simulation.state(stages[topic], partition).apply([(key, value)], 0)
    simulation.skip_to_the_end()
    return simulation


@pytest.mark.parametrize("from_disk", [False, True], ids=["changelogs", "local state"])
def test_rating_goes_on_from_stored_state(stored, tmp_path, from_disk):
    async def open_ids():
        return [item.id async for _, item in open_items(simulation)]

    with restore(stored, tmp_path, from_disk=from_disk) as simulation:
        assert simulation.state("rate", 0).position.offsets["internal.routed"] > 0
        assert asyncio.run(open_ids()) == ["open"]
        before, counts = simulation.lines(), simulation.counts()
        simulation.publish(*(stored / "events.jsonl").read_bytes().splitlines())
        assert simulation.lines() == before
        assert simulation.counts() - counts == {
            "skipped/duplicate": 9,
            "suspended/conflict": 1,  # the copy that was replaced
            "suspended/unknown_customer": 1,
            "suspended/unknown_office": 1,
        }

        simulation.publish(timed_call(600_000, "2026-10-20T15:00:00Z", id="late"))
        void(simulation, ids=("call-2",))
        close(simulation, "2026-11")
        statements = simulation.statements()
        assert summed(line for s in statements for line in s.lines) == summed(simulation.lines())
        totals = {s.customer: Decimal(s.total) for s in statements if s.period == "2026-11"}
        # ACME's 400 minutes became 260 at 0.001343; ZENITH's 100 went from that rate to 0.01.
        assert totals == {
            "ACME": Decimal("-0.19"),
            "ZENITH": Decimal("0.87"),
            "A": Decimal("12.43"),
        }


def test_every_stored_record_can_be_read(stored):
    for topic in PUBLIC_TOPICS:
        if not topic.is_input and topic.name not in ADDED_LATER:
            assert [decode(value, topic.shape) for *_, value in records(stored, topic.name)]
    to_rate = [read_for_rate(value) for *_, value in records(stored, "internal.routed")]
    to_total = [read_for_total(value) for *_, value in records(stored, "internal.sums")]
    messages = to_rate + to_total + [item for m in to_rate for item in getattr(m, "items", ())]
    assert {type(message).__name__ for message in messages} >= {
        *("Events", "Corrections", "Retry", "Replace", "WriteOff", "Reprice", "Void"),
        *("Charges", "MonthTerms", "MonthClosed", "Sums", "Close", "PartitionClosed"),
    }


def test_every_configuration_that_priced_a_record_opens_under_its_hash(stored):
    configs = {key.decode(): value for *_, key, value in records(stored, "configurations")}
    used = {decode(value, Rated).config for *_, value in records(stored, "rated-usage")}
    assert len(used) == 2
    assert {unpack_config(configs[name]).hash for name in used} == used


def test_a_watchers_bookmarks_open(stored, tmp_path):
    with open_bookmarks(Path(shutil.copy(stored / "watch.sqlite", tmp_path)), "folder") as marks:
        assert (marks.get("file").offset, marks.get("file").lines) == (80, 4)
