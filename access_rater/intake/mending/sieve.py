"""Compares each record that is about to be sent with what its row gave before.

A row may have left a suspense item, which the new record supersedes. Or it may have been billed
under another identity: a digest id changes with the columns, and a key has the office and month.
"""

import shlex
from collections import Counter, defaultdict
from collections.abc import Awaitable, Callable, Iterator
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Any

import msgspec

from access_rater.intake.mending.charges import Charges
from access_rater.intake.mending.editions import Edition
from access_rater.intake.mending.items import Item, Items, read_alike
from access_rater.intake.mending.rows import Place, Rows, as_written
from access_rater.sources import Source
from rating.identity import key_of
from rating.inputs import Readable, Received
from rating.review.findings import command
from rating.wording import counted
from topics.formats.decoding import read

_CLOCK_TOLERANCE = timedelta(hours=1)
_MAX_IDS_NAMED = 20
_decode = msgspec.json.Decoder(dict[str, Any], float_hook=str).decode


@dataclass
class Row:
    """One record, and what became of its row before."""

    record: Received
    is_derived: bool  # a query that was made from the call before it
    earlier: list[Received] = field(default_factory=list)  # under each earlier edition
    items: set[Item] = field(default_factory=set)
    reproduced: int = 0  # of those, the events that one of the source's editions gives exactly


class Sieve:
    """Takes each file's records in order. `charges` is called only if an identity has changed."""

    def __init__(
        self,
        source: Source,
        editions: list[Edition],
        items: Items,
        charges: Callable[[], Awaitable[Charges]],
    ) -> None:
        self.items = items
        self._source, self._editions, self._charges = source, editions, charges
        self._file, self._place = "", Place()
        self._at: datetime | None = None  # of the file's last record that had a time
        self._rows: dict[int | None, Rows] = {}
        self._kept_ids: Counter[str] = Counter()
        self._withheld: defaultdict[tuple[str, str | None], list[str]] = defaultdict(list)
        self._offices: defaultdict[str, set[str | None]] = defaultdict(set)

    def may_have_been_sent(self, record: Received) -> bool:
        """Under earlier settings. A call that was made after they changed cannot have been."""
        file, line = record.origin.file or "", record.origin.line or 0
        if file != self._file or line < self._place.row[0]:
            self.close()
            self._file, self._place, self._at = file, Place(), None
        self._place.advance(record)
        if record.verdict is None and isinstance(reading := read(record), Readable):
            self._at = reading.earliest if reading.event.office else None
            self._offices[file].add(reading.event.office)
        return any(self._is_before(edition.until) for edition in self._editions)

    def row_of(self, record: Received) -> Row:
        """Follows `may_have_been_sent`. A new file's rows cost next to nothing."""
        row, items = Row(record, self._place.is_derived), self.items
        for number, edition in enumerate(self._editions):
            if self._is_before(edition.until) and edition.source:
                row.earlier += self._read(number, edition.source)
        if items.newest and self._is_before(items.newest):
            row.items.update(items.holding([record, *row.earlier]))
            row.reproduced = sum(item.verdict is None for item in row.items)
            row.items.update(items.with_id_of(record))
            if items.has_rows:
                row.items.update(items.holding(self._read(None, as_written(self._source))))
            row.items = {item for item in row.items if _answers_for(row, item)}
        return row

    async def safe_to_send(self, row: Row) -> bool:
        """A row that is billed under another id is given that id, so that it is a repeat or a
        conflict. One that is billed under another office or month is not to be sent.
        """
        record = row.record
        others = [each for each in row.earlier if not read_alike(each, record)]
        if not others or not isinstance(now := read(_unheld(record)), Readable):
            return True
        readings = (read(_unheld(each)) for each in others)
        earlier = [r for r in readings if isinstance(r, Readable) and r.type == now.type]
        earlier = [each for each in earlier if key_of(each) != key_of(now)]
        if not earlier or not (was := (await self._charges()).billed_as(now, earlier)):
            return True
        now.event.id = was.event.id
        if key_of(now) != key_of(was):
            self._withheld[self._file, was.event.office].append(was.event.id)
            return False
        record.body = msgspec.json.encode(_decode(record.body) | {"id": was.event.id})
        self._kept_ids[self._file] += 1
        return True

    def notices(self) -> Iterator[str]:
        table = f"[sources.{self._source.name}]"
        for file, count in self._kept_ids.items():
            yield (
                f"{file}: {counted(count, 'record was', 'records were')} billed under an earlier "
                f"{table}, and not again. Any that now reads otherwise is a conflict, which "
                "`recycle --replace` bills as it reads now."
            )
        for (file, office), ids in self._withheld.items():
            is_still_used = office in self._offices[file]
            named = [f"--id {shlex.quote(each)}" for each in ids[:_MAX_IDS_NAMED]]
            void = command("void", file=Path(file).name, office=office, note="Read wrongly")
            yield (
                f"{file}: {counted(len(ids), 'record was', 'records were')} not sent, being billed "
                f"already under the office or month that an earlier {table} gave. To move the "
                f"charges, run `{' '.join([void, *named]) if is_still_used else void}`, and then "
                "publish the file again."
            )
        self._kept_ids.clear()
        self._withheld.clear()

    def close(self) -> None:
        while self._rows:
            self._rows.popitem()[1].close()

    def _is_before(self, moment: datetime | None) -> bool:
        return self._at is None or self._at < (moment or datetime.now(UTC)) + _CLOCK_TOLERANCE

    def _read(self, edition: int | None, source: Source) -> list[Received]:
        if edition not in self._rows:
            self._rows[edition] = Rows(Path(self._file), source)
        return self._rows[edition].at(self._place.row)


def _unheld(record: Received) -> Received:
    """A held event may have been released since."""
    is_held = record.verdict is not None and record.verdict.reason == "held"
    return msgspec.structs.replace(record, verdict=None) if is_held else record


def _answers_for(row: Row, item: Item) -> bool:
    """A call and its query share a row, and each has an item of its own."""
    if _unheld(row.record).verdict:  # It gives no event, and stands for all that it once gave.
        return True
    if item.verdict:
        return not row.is_derived
    return item.closing.event_type == read(row.record).type
