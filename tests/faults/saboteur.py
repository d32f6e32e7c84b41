"""`access-rater` with traps wired in, shorter waits, and any protection switched off on request."""

import asyncio
import os
import sys
import threading
import time
from contextvars import ContextVar
from datetime import UTC, datetime
from pathlib import Path

from aiokafka import AIOKafkaProducer

from access_rater import cli
from access_rater.hosting.worker import supervisor
from access_rater.support import child_process
from tests.faults.traps import waiting_trap
from topics.client import accounts
from topics.client.record_batches import Batches
from topics.deployment import runs

COMMAND = [sys.executable, "-m", "tests.faults.saboteur"]
UNPROTECTED_VARIABLE = "FAULTS_UNPROTECTED"
CLOCK_VARIABLE = "FAULTS_CLOCK_FILE"

_trap = ContextVar("trap", default=None)


def reach(step):
    if (trap := _trap.get()) and trap.step == step:
        trap.spring()


def look_for_trap(stage, sends):
    """Only a transaction that has results to lose can meet one."""
    trap = waiting_trap(stage)
    values = (
        record[1] or b""
        for (topic, _), records in sends.items()
        if not topic.endswith(("changelog", "status", "runs"))
        for record in records
    )
    _trap.set(trap if trap and any(trap.containing.encode() in v for v in values) else None)


class KeptBatches(Batches):
    """A trap has to see the records, which are otherwise compressed at once."""

    kept = ()

    def extend(self, records):
        self.kept = self.kept or []
        self.kept += records
        super().extend(records)


def all_sent(step):
    return step.sends | {target: batches.kept for target, batches in step.batches.items()}


def surround(owner, name, before=None, after=None):
    original = getattr(owner, name)

    async def surrounded(self, *arguments, **options):
        if before:
            before(self, *arguments)
        result = await original(self, *arguments, **options)
        if after:
            after(self, *arguments)
        return result

    setattr(owner, name, surrounded)


def wire_producer():
    send_batch, commit = AIOKafkaProducer.send_batch, AIOKafkaProducer.commit_transaction
    one_at_a_time = asyncio.Lock()

    async def sending(producer, *arguments, **options):
        if not (trap := _trap.get()) or trap.step != "partly-sent":
            return await send_batch(producer, *arguments, **options)
        async with one_at_a_time:
            await (confirmation := await send_batch(producer, *arguments, **options))
            reach("partly-sent")
        return confirmation

    async def committing(producer):
        reach("offsets-sent")
        answer = asyncio.ensure_future(commit(producer))
        if _trap.get():
            await asyncio.wait([answer], timeout=0.001)  # about when the request is on the wire
            reach("committing")
        await answer
        reach("committed")

    AIOKafkaProducer.send_batch, AIOKafkaProducer.commit_transaction = sending, committing
    surround(AIOKafkaProducer, "begin_transaction", after=lambda *_: reach("begun"))
    surround(AIOKafkaProducer, "send_offsets_to_transaction", before=lambda *_: reach("sent"))


def set_clock_by(path):
    """The file holds the hours by which this process's clock is wrong. A test may change it."""
    from streams.stages.rate import Rate

    real_ns, error_ns = time.time_ns, [0]

    def follow():
        error_ns[0] = int(path.read_text()) * 3600 * 10**9
        again = threading.Timer(0.2, follow)
        again.daemon = True
        again.start()

    follow()
    time.time_ns = lambda: real_ns() + error_ns[0]
    time.time = lambda: time.time_ns() / 10**9
    Rate.__init__.__defaults__ = (lambda: datetime.fromtimestamp(time.time(), UTC),)


def run_worker_process():
    from access_rater.hosting.worker import process
    from streams import worker
    from streams.engine import feed, lane
    from tests.faults import unprotected

    wire_producer()
    feed.SESSION_SECONDS = 2
    worker._TRIM_SECONDS = 4
    worker._SILENT_SECONDS = 2
    lane.COMMIT_SECONDS = 120  # so that a paused worker meets the fence, not its own deadline
    recover = lane.Lane.recover

    def recovering(self, chunk):
        recover(self, chunk)
        if (trap := waiting_trap(self.stage.name)) and trap.step == "recovering":
            trap.spring()

    lane.Lane.recover = recovering
    lane.Batches = KeptBatches
    surround(AIOKafkaProducer, "start", after=lambda _: reach("fenced"))
    surround(lane.Lane, "open", before=lambda self: _trap.set(waiting_trap(self.stage.name)))
    surround(
        lane.Lane,
        "_commit",
        before=lambda self, step, _: look_for_trap(self.stage.name, all_sent(step)),
        after=lambda *_: reach("applied"),
    )
    if protection := os.environ.get(UNPROTECTED_VARIABLE):
        getattr(unprotected, f"without_{protection}")()
    if clock := os.environ.get(CLOCK_VARIABLE):
        set_clock_by(Path(clock))
    process.main()


def run_supervisor():
    """Wires no traps, since a process that is forked from it would have them twice."""
    supervisor.PROCESS_COMMAND = COMMAND
    child_process._LONGEST_DELAY_SECONDS = child_process._FIRST_DELAY_SECONDS = 0.1
    cli.main()


def run_command():
    wire_producer()
    runs._DEAD_SECONDS = 0
    surround(runs.Run, "_commit", before=lambda _, sends: look_for_trap("command", sends))
    surround(accounts, "send_all", before=lambda _, sends: look_for_trap("command", sends))
    cli.main()


if __name__ == "__main__":
    match sys.argv[1:]:
        case []:
            run_worker_process()
        case ["worker", *_]:
            run_supervisor()
        case _:
            run_command()
