"""Records clerks' requests on Kafka. It needs no worker, and does not wait for a close."""

from collections.abc import Sequence
from datetime import UTC, datetime

from access_rater.accounts.customers import find_accounts, open_books
from rating.config import Config
from rating.notices import Notify
from rating.receivables.batch import enter
from rating.receivables.entries import Entry
from rating.receivables.requests import Request, Result, reference_key
from topics.client.accounts import EntryReader, append
from topics.client.cluster import Cluster


async def record(
    cluster: Cluster,
    config: Config,
    requests: Sequence[Request],
    notify: Notify,
    *,
    dry_run: bool = False,
) -> list[Result]:
    """Records all of them or none. One that was recorded before is returned, and not repeated."""
    names, now = {request.customer for request in requests}, datetime.now(UTC)
    references = {reference_key(r.reference or "") for r in requests if r.kind == "payment"}
    books, reader = await open_books(cluster, config, notify, names), EntryReader(cluster)
    namesakes: dict[int | None, Entry] = {}
    results: list[Result] = []

    async def catch_up(*, wait: bool = True) -> bool:
        """Reads new entries. Returns True if they hold our last try, whose answer was lost."""
        proposed, recorded = {result.entry for result in results if result.is_new}, False
        async for entry in reader.read(wait=wait):
            books.add(entry)
            recorded |= entry in proposed
            namesakes.pop(entry.refers_to, None)
            if entry.kind == "payment" and reference_key(entry.reference or "") in references:
                namesakes[entry.number] = entry
        return recorded

    async def decide() -> list[Entry]:
        if await catch_up():
            return []
        for account in accounts.values():
            account.entries = books.entries.get(account.customer.lower(), [])
        results[:] = enter(requests, accounts, config, books.last_entry, now, namesakes.values())
        return [result.entry for result in results if result.is_new]

    # The slow reading is done before taking a turn, which also ends a killed writer's transaction.
    await catch_up(wait=False)
    accounts = await find_accounts(books, config, names)
    await (decide() if dry_run else append(cluster, decide))
    return results
