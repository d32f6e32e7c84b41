import re
from contextlib import closing

from streams.rocks import Rocks


def test_a_reopened_store_still_writes_bloom_filters(tmp_path):
    Rocks(tmp_path).close()
    with closing(Rocks(tmp_path)) as rocks:
        rocks.put_many((b"%d" % n, b"") for n in range(1000))
        rocks._db.flush()
        tables = rocks._db.property_value("rocksdb.aggregated-table-properties")
    assert int(re.search(r"filter block size=(\d+)", tables)[1]) > 1000
