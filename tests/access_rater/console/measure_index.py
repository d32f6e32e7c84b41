"""Measures the console's index at a million accounts. Not a test: run it with `python -m`."""

import asyncio
import random
import resource
import time
from pathlib import Path

from access_rater.console.api.router import Router
from access_rater.console.api.views import Views
from access_rater.console.backend.following import Follower
from access_rater.console.backend.index import Index
from access_rater.console.wire import Question
from rating.outcomes import Rounding
from rating.rater import Rater
from rating.totals import TotalLine
from tests.support.company import CONFIG
from tests.support.console import plan_in
from tests.support.simulation import Record
from topics.client.fetching import Chunk
from topics.formats.results import encode, total_key
from topics.names import Topics

ACCOUNTS, PER_CHUNK = 1_000_000, 1600


def records_of(account, chance):
    rate = f"{chance.randrange(100)}.{chance.randrange(100):02d}"
    for element in ("common-line", "arc", "fusf"):
        line = TotalLine(
            customer=f"A-{account:07d}",
            period="2026-11",
            office=None,
            element=element,
            jurisdiction="interstate",
            rate=rate,
            quantity=1,
            amount=rate,
            exact_quantity="30",
            unit="day",
            rounding=Rounding("none"),
        )
        yield Record(0, total_key(line), encode(line), 0, ())


def main():
    index, topics, chance, seconds = Index(), Topics(""), random.Random(1), 0
    for first in range(0, ACCOUNTS, PER_CHUNK):
        scattered = (n * 7919 % ACCOUNTS for n in range(first, first + PER_CHUNK))
        records = [record for account in scattered for record in records_of(account, chance)]
        started = time.process_time()
        index.appliers(topics)[topics.totals](Chunk(topics.totals, 0, 0, 0, records))
        index.sql.commit()
        seconds += time.process_time() - started
    pages, size = index.sql.execute("SELECT * FROM pragma_page_count, pragma_page_size").fetchone()
    memory_mb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1000
    disk_mb = pages * size // 10**6
    print(f"filled in {seconds:.0f} s: {memory_mb} MB of memory, {disk_mb} MB of disk")

    follower = Follower(index)
    router, views = Router(plan_in(Path()), follower, lifeline=-1), Views(follower, Rater(CONFIG))
    for query in ({}, {"offset": "999000"}, {"search": "0999999"}):
        question = Question("GET", "/api/customers", {"period": "2026-11", **query})
        started = time.process_time()
        status = asyncio.run(router.answer(question, views)).status
        print(f"{query}: {status} in {1000 * (time.process_time() - started):.0f} ms")


if __name__ == "__main__":
    main()
