"""What the topics say now, in a SQLite file that nothing outlives. Memory stays bounded."""

from collections.abc import Callable, Mapping
from decimal import Decimal
from importlib import resources

from access_rater.console.api.shapes import Item
from access_rater.history.suspense import place_of
from access_rater.support.scratch import open_scratch_database
from rating.activity import Day
from rating.components import counted_once
from rating.money import CENTS, TRACE_PLACES
from rating.outcomes import Suspended
from rating.statements import Manifest, Statement
from rating.totals import TotalLine
from topics.client.fetching import Chunk
from topics.client.status import RateStatus
from topics.formats.results import decode, encode, origin_key
from topics.formats.stored import unpack
from topics.names import Topics

_CACHE_KIB = 64 * 1024
_RAW_CHARACTERS = 2000
FIGURES = "cents, minutes, unpriced_minutes, queries"
_ONCE = "coalesce(once(office, jurisdiction, other_state, element, {0}) FILTER (WHERE {0}), 0)"
SUMS = ", ".join(["sum(cents)", *map(_ONCE.format, ("minutes", "unpriced_minutes", "queries"))])
_ADD_FIGURES = ", ".join(f"{name} = {name} + excluded.{name}" for name in FIGURES.split(", "))


class _Once:
    """SQL's `once`: the sum of one customer's usage, whatever components it is billed in."""

    def __init__(self) -> None:
        self._lines: list[tuple[tuple[str, str, str], str, int]] = []

    def step(self, office: str, jurisdiction: str, state: str, element: str, count: int) -> None:
        self._lines.append(((office, jurisdiction, state), element, count))

    def finalize(self) -> int:
        return int(sum(counted_once(self._lines).values()))


class Index:
    """The console's tables. Each record must be applied once, and a partition's in order."""

    def __init__(self) -> None:
        self.statuses: dict[int, RateStatus] = {}
        self.manifests: dict[str, Manifest] = {}
        self.sql = open_scratch_database(cache_kib=_CACHE_KIB)
        self.sql.create_aggregate("once", 5, _Once)  # type: ignore[arg-type]
        self.sql.executescript((resources.files(__package__) / "index.sql").read_text("utf-8"))

    def appliers(self, topics: Topics) -> Mapping[str, Callable[[Chunk], None]]:
        """Returns, for each topic to follow, the function that takes in a chunk of it."""
        return {
            topics.status: self._status,
            topics.manifests: self._manifests,
            topics.daily: self._days,
            topics.totals: self._lines,
            topics.resolved: self._resolved,
            topics.suspense: self._items,
            topics.statements: self._statements,
        }

    def _status(self, chunk: Chunk) -> None:
        self.statuses[chunk.partition] = unpack(chunk.records[-1].value, RateStatus)

    def _manifests(self, chunk: Chunk) -> None:
        manifests = (decode(record.value, Manifest) for record in chunk.records)
        self.manifests.update((manifest.period, manifest) for manifest in manifests)

    def _days(self, chunk: Chunk) -> None:
        rows = [_day_row(decode(value, Day)) for value in _latest(chunk)]
        self.sql.executemany("REPLACE INTO days VALUES (?,?,?,?,?,?,?,?)", rows)

    def _lines(self, chunk: Chunk) -> None:
        rows = [_line_row(decode(value, TotalLine)) for value in _latest(chunk)]
        self.sql.executemany(f"REPLACE INTO lines VALUES ({','.join('?' * 19)})", rows)
        for key in {row[:2] for row in rows}:
            self._sum_customer(key)

    def _sum_customer(self, key: tuple[object, ...]) -> None:
        where = "WHERE period = ? AND customer = ?"
        old = self.sql.execute(f"SELECT {FIGURES} FROM customers {where}", key).fetchone()
        new = self.sql.execute(f"SELECT {SUMS} FROM lines {where}", key).fetchone()
        self.sql.execute("REPLACE INTO customers VALUES (?,?,?,?,?,?)", (*key, *new))
        change = [now - before for now, before in zip(new, old or (0, 0, 0, 0), strict=True)]
        self.sql.execute(
            "INSERT INTO months VALUES (?,?,?,?,?,?) ON CONFLICT (period) DO UPDATE SET "
            f"customers = customers + excluded.customers, {_ADD_FIGURES}",
            (key[0], old is None, *change),
        )

    def _resolved(self, chunk: Chunk) -> None:
        self.sql.executemany(
            "INSERT INTO items (origin, resolved) VALUES (?,?) "
            "ON CONFLICT (origin) DO UPDATE SET resolved = excluded.resolved",
            [(record.key, unpack(record.value, int)) for record in chunk.records],
        )

    def _items(self, chunk: Chunk) -> None:
        self.sql.executemany(
            "INSERT INTO items (origin, attempt, reason, since, item) VALUES (?,?,?,?,?) "
            "ON CONFLICT (origin) DO UPDATE SET attempt = excluded.attempt, item = excluded.item, "
            "reason = excluded.reason, since = coalesce(since, excluded.since)",
            [_item_row(decode(record.value, Suspended)) for record in chunk.records],
        )

    def _statements(self, chunk: Chunk) -> None:
        self.sql.executemany(
            "INSERT INTO statements VALUES (?,?,?,?,?,?,?,?,?,?) "
            "ON CONFLICT (customer, period) DO UPDATE SET cents = cents + excluded.cents, "
            "lines = lines + excluded.lines, parts_missing = parts_missing - 1, "
            "last = excluded.last",
            [
                (*_part_row(decode(record.value, Statement)), chunk.partition, *[record.offset] * 2)
                for record in chunk.records
            ],
        )


def _latest(chunk: Chunk) -> list[bytes]:
    return list({record.key: record.value for record in chunk.records}.values())


def _whole(amount: Decimal | str | None, places: int) -> int:
    return int(Decimal(amount or 0).scaleb(places))


def _day_row(day: Day) -> tuple[object, ...]:
    def duration_ms(direction: str) -> int:
        return sum(t.duration_ms for kind, t in day.tallies.items() if kind.startswith(direction))

    queries = day.tallies["query"].count if "query" in day.tallies else 0
    calls = sum(tally.count for tally in day.tallies.values()) - queries
    amount = sum(_whole(tally.amount, TRACE_PLACES) for tally in day.tallies.values())
    durations = duration_ms("originating"), duration_ms("terminating")
    return day.day.isoformat(), day.customer, day.office, *durations, calls, queries, amount


def _line_row(line: TotalLine) -> tuple[object, ...]:
    customer, period, *name = line.name[:6]
    quantity, priced = int(Decimal(line.quantity)), line.rate is not None
    return (
        period,
        customer,
        *name,
        line.other_state or "",
        line.state,
        line.rate,
        str(line.quantity),
        line.amount,
        line.exact_quantity,
        line.unit,
        line.rounding.quantity,
        line.rounding.amount,
        _whole(line.amount, CENTS),
        quantity if line.unit == "ms" and priced else 0,
        quantity if line.unit == "ms" and not priced else 0,
        quantity if line.unit == "query" and priced else 0,
    )


def _item_row(item: Suspended) -> tuple[object, ...]:
    raw = item.raw_base64.decode("utf-8", "replace")[:_RAW_CHARACTERS]
    place, since = place_of(item.origin), item.suspended_at.isoformat(timespec="seconds")
    shown = Item(item.type, item.id, item.office, item.message, place, item.attempt, since, raw)
    return origin_key(item.origin), item.attempt, item.reason, since, encode(shown)


def _part_row(part: Statement) -> tuple[object, ...]:
    cents, name = _whole(part.total, CENTS), part.customer_name
    return part.customer, part.period, part.number, name, cents, len(part.lines), part.parts - 1
