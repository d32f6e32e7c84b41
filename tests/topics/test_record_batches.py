import subprocess
import sys

import cramjam
from aiokafka.record.memory_records import MemoryRecords

from topics.client.record_batches import Batches, record_batches

INTERRUPTED_AS_THE_THREAD_STARTS = """
import asyncio, threading
from topics.client.record_batches import record_batches

def interrupted(thread, start=threading.Thread.start):
    threading.Thread.start = start
    start(thread)
    raise KeyboardInterrupt

threading.Thread.start = interrupted
try:
    asyncio.run(record_batches([(None, bytes(200_000))], transactional=False))
except KeyboardInterrupt:
    raise SystemExit(7)
"""


def test_a_command_that_is_interrupted_leaves_no_thread_to_keep_it_alive():
    done = subprocess.run([sys.executable, "-c", INTERRUPTED_AS_THE_THREAD_STARTS], timeout=60)
    assert done.returncode == 7


async def test_batches_are_compressed_at_the_quick_level(monkeypatch):
    levels, compress = [], cramjam.zstd.compress

    def noting(payload, level):
        levels.append(level)
        return compress(payload, level=level)

    monkeypatch.setattr(cramjam.zstd, "compress", noting)
    await record_batches([(None, bytes(1000))], transactional=False)
    assert levels == [1]


async def test_records_added_piecemeal_keep_their_order_and_only_the_first_is_stamped():
    batches = Batches(transactional=True, first_headers=[("stamp", b"1")])
    records = [(b"%d" % n, bytes(10_000), [("own", b"")]) for n in range(200)]
    batches.extend([])
    assert not batches
    for at in range(0, 200, 7):
        batches.extend(records[at : at + 7])
    built = [batch._build() for batch in await record_batches(batches, transactional=True)]
    read = [record for data in built for record in MemoryRecords(bytes(data)).next_batch()]
    assert len(built) == 3
    assert [(r.key, r.value) for r in read] == [record[:2] for record in records]
    assert [r.headers for r in read] == [[("own", b""), ("stamp", b"1")]] + [[("own", b"")]] * 199
