import subprocess
import sys

INTERRUPTED_AS_THE_THREAD_STARTS = """
import asyncio, threading
from topics.record_batches import record_batches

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
