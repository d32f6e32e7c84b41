"""A backup in the first format restores, with its broker's records and its watcher's receipts.

The sample is of a `serve` that was running, and had sent one file of 20 lines. It is never changed.
"""

import gzip
from pathlib import Path

from access_rater.hosting.machine.backups import restore
from access_rater.hosting.machine.home import Home
from access_rater.intake.publishing.receipts import Receipts
from access_rater.sources.bookmarks import open_bookmarks
from topics.client.connection import Connection
from topics.client.read_back import ReadBack
from topics.deployment.connecting import open_cluster

SAMPLE = Path(__file__).parent / "machine-v1.backup.gz"


async def test_a_backup_in_the_first_format_opens_whole(tmp_path, local_kafka):
    (tmp_path / "backup").write_bytes(gzip.decompress(SAMPLE.read_bytes()))
    restore(home := Home(tmp_path / "home"), tmp_path / "backup")
    assert home.holds_a_deployment()
    with open_bookmarks(next(home.watchers.glob("*.sqlite")), "switch") as bookmarks:
        assert [bookmarks.get(file).lines for file in bookmarks.files] == [20]
        receipts = Receipts(bookmarks).newest.values()

    kafka = local_kafka(data_dir=home.kafka, settings={"broker.session.timeout.ms": 1500})
    async with open_cluster(Connection(kafka.bootstrap), "access.") as cluster:
        assert len([_ async for _ in cluster.records(*cluster.topics.inputs.values())]) == 20
        assert {await ReadBack(cluster).holds(receipt) for receipt in receipts} == {True}
