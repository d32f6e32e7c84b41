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
from access_rater.intake.mending.earlier_settings import EarlierSettings
from access_rater.intake.mending.items import Item, Items, read_alike
from access_rater.intake.mending.rows import RowPosition, RowReader, as_written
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
class MatchedRow:
    """One record, and what became of its row before."""

    record: Received
    is_derived: bool  # a query that was made from the call before it
    earlier: list[Received] = field(default_factory=list)  # as earlier settings read it
    items: set[Item] = field(default_factory=set)
    reproduced: int = 0  # of those, the events that some settings of the source give exactly


class RowMatcher:
    """Matches each record with the suspense items and the charge that its row had before.

    A file's records must be given in order. `charges` is called only if an identity has changed.
    """

    def __init__(
        self,
        source: Source,
        earlier_settings: list[EarlierSettings],
        items: Items,
        charges: Callable[[], Awaitable[Charges]],
    ) -> None:
        self.items = items
        self._source, self._earlier_settings, self._charges = source, earlier_settings, charges
        self._file, self._position = "", RowPosition()
        self._at: datetime | None = None  # of the file's last record that had a time
        self._readers: dict[int | None, RowReader] = {}
        self._kept_ids: Counter[str] = Counter()
        self._withheld: defaultdict[tuple[str, str | None], list[str]] = defaultdict(list)
        self._offices: defaultdict[str, set[str | None]] = defaultdict(set)

    def may_have_been_sent(self, record: Received) -> bool:
        """Moves on to the record, and returns whether earlier settings may have sent it.

        They cannot have sent a call that was made after they were changed.
        """
        file, line = record.origin.file or "", record.origin.line or 0
        if file != self._file or line < self._position.row[0]:
            self.close()
            self._file, self._position, self._at = file, RowPosition(), None
        self._position.advance(record)
        if record.verdict is None and isinstance(reading := read(record), Readable):
            self._at = reading.earliest if reading.event.office else None
            self._offices[file].add(reading.event.office)
        return any(self._is_before(settings.until) for settings in self._earlier_settings)

    def row_of(self, record: Received) -> MatchedRow:
        """Returns what became of the record's row. Call `may_have_been_sent` first.

        The file is read again only for a record that is old enough to have been sent.
        """
        row, items = MatchedRow(record, self._position.is_derived), self.items
        for number, settings in enumerate(self._earlier_settings):
            if self._is_before(settings.until) and settings.source:
                row.earlier += self._read(number, settings.source)
        if items.newest and self._is_before(items.newest):
            row.items.update(items.holding([record, *row.earlier]))
            row.reproduced = sum(item.verdict is None for item in row.items)
            row.items.update(items.with_id_of(record))
            if items.has_rows:
                row.items.update(items.holding(self._read(None, as_written(self._source))))
            row.items = {item for item in row.items if _stands_for(row, item)}
        return row

    async def safe_to_send(self, row: MatchedRow) -> bool:
        """Returns whether the record can be sent without its row being billed twice.

        A row that is billed under another id is given that id, so that it is a repeat or a
        conflict. One that is billed under another office or month is not to be sent.
        """
        record = row.record
        others = [each for each in row.earlier if not read_alike(each, record)]
        if not others or not isinstance(now := read(_without_hold(record)), Readable):
            return True
        readings = (read(_without_hold(each)) for each in others)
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
        while self._readers:
            self._readers.popitem()[1].close()

    def _is_before(self, moment: datetime | None) -> bool:
        return self._at is None or self._at < (moment or datetime.now(UTC)) + _CLOCK_TOLERANCE

    def _read(self, number: int | None, source: Source) -> list[Received]:
        """Returns the present row under the earlier settings of this number, or as written."""
        if number not in self._readers:
            self._readers[number] = RowReader(Path(self._file), source)
        return self._readers[number].at(self._position.row)


def _without_hold(record: Received) -> Received:
    """Returns the record with no hold on it, since a held event may have been released."""
    is_held = record.verdict is not None and record.verdict.reason == "held"
    return msgspec.structs.replace(record, verdict=None) if is_held else record


def _stands_for(row: MatchedRow, item: Item) -> bool:
    """Returns whether the item is this record's. A call and its query share a row, not an item."""
    if _without_hold(row.record).verdict:  # A row that gives no event replaces all its items.
        return True
    if item.verdict:
        return not row.is_derived
    return item.closing.event_type == read(row.record).type
