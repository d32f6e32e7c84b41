"""What `recycle` does about items from files: it reads their rows again, as now set."""

from collections import defaultdict
from collections.abc import Awaitable, Callable, Collection, Iterator
from contextlib import ExitStack, closing
from datetime import timedelta
from pathlib import Path

from access_rater.corrections.recycling import retries, selected_items
from access_rater.history.selection import Selection
from access_rater.intake.mending.charges import Charges
from access_rater.intake.mending.earlier_settings import EarlierSettings, read_settings_history
from access_rater.intake.mending.items import Item, Items, read_alike
from access_rater.intake.mending.matching import MatchedRow, RowMatcher
from access_rater.intake.mending.rows import records_of
from access_rater.sources import Source, source_named
from access_rater.sources.reading import batched
from access_rater.support.progress import progress
from rating.inputs import Origin, Received
from rating.review.findings import command
from rating.wording import counted
from topics.deployment.runs import Run

Send = Callable[[list[Received]], Awaitable[None]]

_LAG = timedelta(days=1)


async def recycle(
    run: Run, selection: Selection, reasons: Collection[str], send: Send
) -> tuple[int, list[str]]:
    """Retries the items. Returns their number, and what the clerk should know.

    A row that now reads otherwise is sent as new input, and only then is its item closed. After
    a crash in between, the row is sent again as a duplicate.
    """
    cluster, zone, release_held = run.cluster, run.config.company.timezone, "held" in reasons
    sent_before = await cluster.end_offsets(*cluster.topics.inputs.values())
    by_file: defaultdict[str, dict[str | None, Items]] = defaultdict(lambda: defaultdict(Items))
    if run.config.sources:
        async for partition, item in selected_items(cluster, selection, reasons, zone):
            if item.origin.file is not None:
                by_file[item.origin.file][item.origin.source].add(partition, item)
    with ExitStack() as stack:
        mender = _Mender(run, send, stack, release_held)
        for file, by_source in by_file.items():
            await mender.mend(file, by_source)

    def is_left(origin: Origin) -> bool:
        end = sent_before.get((origin.topic, origin.partition))
        return origin not in mender.closed and (end is None or (origin.offset or 0) < end)

    selected = selected_items(cluster, selection, reasons, zone)
    left = (each async for each in selected if is_left(each[1].origin))
    count = len(mender.closed)
    async for partition, order in retries(left, release_held=release_held):
        await run.correct(partition, order)
        count += 1
    return count, [*mender.notices, *mender.advice()]


class _Mender:
    def __init__(self, run: Run, send: Send, stack: ExitStack, release_held: bool) -> None:
        self.closed: set[Origin] = set()
        self.notices: list[str] = []
        self._run, self._send, self._stack, self._release_held = run, send, stack, release_held
        self._earlier_settings: dict[str, list[EarlierSettings]] = {}
        self._charges: dict[str, Charges] = {}
        self._unread: dict[str | None, tuple[int, str]] = {}  # by source: a count, and a file

    async def mend(self, file: str, by_source: dict[str | None, Items]) -> None:
        names = list(self._run.config.sources)
        if (unnamed := by_source.pop(None, None)) and await self._changed_since(unnamed, names):
            if name := await self._source_of(file, names, unnamed):
                by_source.setdefault(name, Items()).extend(unnamed)
            elif name is None:
                self._note_unread(None, file, len(unnamed.all))
        for name, items in by_source.items():
            if name and name in names:
                left = len(items.all) - len(await self._read_again(file, name, items))
                if left and await self._changed_since(items, [name]):
                    self._note_unread(name, file, left)

    async def _changed_since(self, items: Items, names: list[str]) -> bool:
        """Returns whether one of these sources has changed since the oldest item was sent.

        An item may be suspended a while after it was sent, so a change just before that counts.
        """
        ends = [each.until for name in names for each in await self._earlier_settings_of(name)]
        return any(not end or not items.oldest or end > items.oldest - _LAG for end in ends)

    def _note_unread(self, source_name: str | None, file: str, count: int) -> None:
        before, _ = self._unread.get(source_name, (0, file))
        self._unread[source_name] = before + count, file

    def advice(self) -> Iterator[str]:
        for source_name, (count, file) in self._unread.items():
            yield (
                f"{counted(count, 'item')} could not be read again from a file, such as {file}: "
                "it is gone, has changed, or suits no one source. If you have mended the source, "
                f"send the file again with `{command('publish', source=source_name or 'ID')} "
                "FILE`, which also closes its items."
            )

    async def _source_of(self, file: str, names: list[str], items: Items) -> str | None:
        """Returns the source that explains the items best, since the first release recorded none.

        It is "" for a file that was sent with no source, and None if no one source is best.
        """
        scores = {}
        for name in ("", *names):
            with closing(await self._matcher(name, items)) as matcher:
                rows = [row for row in self._rows(file, name, matcher) if row.items]
            scores[name] = sum(row.reproduced for row in rows), len(rows)
            if not name and len(rows) >= len(items.all):
                break
        best = max(scores.values())
        first, *others = (name for name, score in scores.items() if score == best)
        return first if any(best) and not (first and others) else None

    async def _read_again(self, file: str, name: str, items: Items) -> set[Item]:
        """Sends the items' rows that now read otherwise. Returns the items whose rows it found."""
        found: set[Item] = set()
        superseded: set[Item] = set()
        outgoing: list[Received] = []
        others, is_sent = 0, False
        with closing(await self._matcher(name, items)) as matcher:
            for row in self._rows(file, name, matcher):
                record = row.record
                found |= row.items
                changed = {item for item in row.items if not item.is_same_as(record)}
                superseded |= _copies(row.items - changed, record)
                # A call that gave no event gave no query either, so its query is sent with it.
                is_wanted = bool(changed) or (row.is_derived and is_sent and not row.items)
                others += not (is_wanted or row.items) and _reads_otherwise(row)
                if is_sent := is_wanted and await matcher.safe_to_send(row):
                    if self._release_held and record.verdict and record.verdict.reason == "held":
                        record.verdict = None
                    outgoing.append(record)
                    superseded |= changed
            for batch in batched(outgoing):
                await self._send(batch)
            self.notices += matcher.notices()
        for item in superseded:
            await self._run.correct(item.partition, item.closing)
            self.closed.add(item.closing.origin)
        if outgoing and others:
            self.notices.append(
                f"{counted(others, 'other record')} of {file} read otherwise under an earlier "
                f"[sources.{name}]. If that was wrong too, publish the file again, and then run "
                "`recycle --replace`."
            )
        return found

    def _rows(self, file: str, name: str, matcher: RowMatcher) -> Iterator[MatchedRow]:
        with progress(f"Reading {Path(file).name} again", None, "records") as bar:
            for record in records_of(Path(file), self._source(name)):
                matcher.may_have_been_sent(record)
                yield matcher.row_of(record)
                bar.advance()

    async def _matcher(self, name: str, items: Items) -> RowMatcher:
        async def charges() -> Charges:
            if name not in self._charges:
                self._charges[name] = self._stack.enter_context(closing(Charges()))
                await self._charges[name].load(self._run.cluster, name)
            return self._charges[name]

        return RowMatcher(self._source(name), await self._earlier_settings_of(name), items, charges)

    async def _earlier_settings_of(self, name: str) -> list[EarlierSettings]:
        if name not in self._earlier_settings:
            history = await read_settings_history(self._run.cluster, self._run.config, name)
            self._earlier_settings[name] = history.earlier
        return self._earlier_settings[name]

    def _source(self, name: str) -> Source:
        return source_named(self._run.config, name or None) or Source()


def _copies(unchanged: set[Item], record: Received) -> set[Item]:
    """Returns all but the oldest of a row's items, which a file sent twice leaves."""
    on_line = (item for item in unchanged if item.closing.origin.line == record.origin.line)
    return set(sorted(on_line, key=lambda item: (item.since, str(item.closing.origin)))[1:])


def _reads_otherwise(row: MatchedRow) -> bool:
    kin = (was for was in row.earlier if not row.is_derived and was.type == row.record.type)
    return not all(read_alike(was, row.record) for was in kin)
