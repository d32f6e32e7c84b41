"""Total: owns customers, keeps their exact sums, and publishes the lines that changed."""

from collections.abc import Iterable, Sequence
from datetime import date
from itertools import islice

from rating.activity import Day
from rating.batch import SLICE
from rating.increments.rows import Packed
from rating.increments.summing import by_customer
from rating.totals import Sheet, add, total_line
from streams.configs import Configs
from streams.stages.closing import Closer, keep_subscribers
from streams.stages.sheets import add_traffic, load_sheet, save_sheet
from streams.step import Pace, Step
from topics.client.fetching import Chunk, Limit
from topics.formats.messages import (
    Close,
    CloseMore,
    PartitionClosed,
    Sums,
    SumsByKind,
    read_for_total,
)
from topics.formats.results import day_key, encode, encode_day, total_key
from topics.names import Topics

DAY = b"day/"


class Total:
    pace = Pace(
        rank=2, batch=Limit(5000, mib=8), seconds=0.4, linger_seconds=0.15, backlog_seconds=30
    )

    def __init__(self, topics: Topics, configs: Configs) -> None:
        self.stage = topics.total
        self._topics = topics
        self._closer = Closer(topics, configs)

    def process(self, chunks: Sequence[Chunk], step: Step) -> None:
        # Sums first: a close may take in more than was before it, but never less.
        rows: list[Packed] = []
        orders = []
        for message in (read_for_total(r.value) for chunk in chunks for r in chunk.records):
            if isinstance(message, SumsByKind):
                rows += message.rows
            else:
                orders.append(message)
        self._add_sums([message for message in orders if isinstance(message, Sums)], step)
        for added in by_customer(rows):
            for sheet, traffic in added.sheets():
                self._add_sheet(sheet, step)
                add_traffic(step, traffic)
            self._add_days(added.days(), step)
        for message in orders:
            match message:
                case Close():
                    self._closer.begin(message, step)
                case CloseMore():
                    self._closer.go_on(step)
                case PartitionClosed():
                    self._closer.collect(message, step)

    def _add_sums(self, messages: list[Sums], step: Step) -> None:
        """Those of a command, and of workers during an upgrade."""
        sheets: dict[tuple[str, str, str | None], Sheet] = {}
        days: dict[tuple[str, date, str], Day] = {}
        for message in messages:
            for part in message.sheets:
                name = part.customer, part.period, part.office
                sheets.setdefault(name, Sheet(*name, [])).sums += part.sums
            for day in message.days:
                whose = day.customer, day.day, day.office
                days.setdefault(whose, Day(*whose, {})).add(day)
            for traffic in message.traffic:
                add_traffic(step, traffic)
            keep_subscribers(message.subscribers, step)
        for sheet in sheets.values():
            self._add_sheet(sheet, step)
        self._add_days(days.values(), step)

    def _add_sheet(self, more: Sheet, step: Step) -> None:
        name = more.customer, more.period, more.office
        sheet = load_sheet(step, *name) or Sheet(*name, [])
        lines = [total_line(sheet, changed) for changed in add(sheet, more.sums)]
        step.send_many(self._topics.totals, [(total_key(line), encode(line)) for line in lines])
        save_sheet(step, sheet)

    def _add_days(self, parts: Iterable[Day], step: Step) -> None:
        """No two parts are of one day."""
        waiting = iter(parts)
        while some := list(islice(waiting, SLICE)):
            keys = [day_key(part) for part in some]
            stored = step.get_many([DAY + key for key in keys], Day)
            for key, day, part in zip(keys, stored, some, strict=True):
                if day is not None:
                    day.add(part)
                step.put(DAY + key, day or part)
                step.send(self._topics.daily, key, encode_day(day or part))
