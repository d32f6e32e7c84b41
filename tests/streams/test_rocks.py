import re
from contextlib import closing

from streams.rocks import Rocks
from streams.state import State
from topics.formats.stored import pack


def test_a_reopened_store_still_writes_bloom_filters(tmp_path):
    Rocks(tmp_path).close()
    with closing(Rocks(tmp_path)) as rocks:
        rocks.put_many((b"%d" % n, b"") for n in range(1000))
        rocks._db.flush()
        tables = rocks._db.property_value("rocksdb.aggregated-table-properties")
    assert int(re.search(r"filter block size=(\d+)", tables)[1]) > 1000


def test_a_partition_that_is_cleared_gives_its_disk_back(tmp_path, chance):
    with closing(Rocks(tmp_path)) as rocks:
        for partition in (0, 1):
            entries = {b"2026-11%d" % n: chance.randbytes(100) for n in range(10_000)}
            State(rocks, partition).apply([(b"pack/x", pack(entries))], 0)

    def size():
        return sum(table.stat().st_size for table in tmp_path.glob("*.sst"))

    before = size()
    with closing(Rocks(tmp_path)) as rocks:
        State(rocks, 0).clear()
        assert 0.4 < size() / before < 0.6
        assert dict(State(rocks, 1).entries()) == entries
