"""The columns of each file, and a writer that holds one row group at a time."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from rating.errors import OperatingError

FORMAT = "1"  # Columns may be added within it.
_ROWS_PER_BATCH = 2000
_BATCHES_PER_GROUP = 25

_TEXT, _WHOLE = pa.string(), pa.int64()
_RATE, _QUANTITY = pa.decimal128(24, 12), pa.decimal128(38, 16)
_CENTS, _TRACE = pa.decimal128(24, 2), pa.decimal128(32, 10)


def _texts(names: str) -> list[tuple[str, Any]]:
    return [(name, _TEXT) for name in names.split()]


_SHARE = [
    *_texts("element jurisdiction other_state"),
    *[("rate", _RATE), ("quantity", _QUANTITY), ("unit", _TEXT)],
]
_LINE = [
    *_texts("customer period office element jurisdiction state other_state"),
    *[("rate", _RATE), ("quantity", _QUANTITY), ("quantity_unit", _TEXT), ("amount", _CENTS)],
]
RATED_USAGE = [
    *[("key", _TEXT), ("revision", _WHOLE), *_texts("entry type id office customer period")],
    *[("day", pa.date32()), ("at", pa.timestamp("us", "UTC")), ("element", _TEXT)],
    *[("rate", _RATE), ("amount", _TRACE), ("duration_ms", _WHOLE), ("overlap_ms", _WHOLE)],
    *_texts("calling_number called_number decided_by state"),
    *[("piu", _WHOLE), ("pvu", _WHOLE), ("shares", pa.list_(pa.struct(_SHARE)))],
    *_texts("tariff section config origin run note late_after event"),
]
TOTAL_LINES = [
    *_LINE,
    *[("exact_quantity", _QUANTITY), *_texts("unit quantity_rounding amount_rounding")],
]
STATEMENT_LINES = [*_texts("statement statement_period"), ("bill_date", pa.date32()), *_LINE]
STATEMENT_LINES += _texts("kind")


class Table:
    """Takes rows whose decimals are text, and refuses one that its column would round."""

    def __init__(self, path: Path, columns: Sequence[tuple[str, Any]]) -> None:
        self.count = 0
        self._schema = pa.schema(columns, {"access-rater-export": FORMAT})
        self._given = pa.schema([(name, _as_text(kind)) for name, kind in columns])
        self._writer = pq.ParquetWriter(path, self._schema, compression="zstd")
        self._rows: list[dict[str, Any]] = []
        self._batches: list[Any] = []

    def add(self, row: dict[str, Any]) -> None:
        self.count += 1
        self._rows.append(row)
        if len(self._rows) == _ROWS_PER_BATCH:
            self._convert()
            if len(self._batches) == _BATCHES_PER_GROUP:
                self.flush()

    def flush(self) -> None:
        self._convert()
        if self._batches:
            self._writer.write_table(pa.concat_tables(self._batches))
            self._batches.clear()

    def close(self) -> None:
        self._writer.close()

    def _convert(self) -> None:
        if not self._rows:
            return
        try:
            self._batches.append(pa.Table.from_pylist(self._rows, self._given).cast(self._schema))
        except pa.ArrowInvalid as error:
            raise OperatingError(
                f"a figure does not fit its column exactly ({error}), so nothing was written. "
                "Report it as a bug. `explain --events` exports the usage as text."
            ) from None
        self._rows.clear()


def _as_text(kind: Any) -> Any:
    if pa.types.is_list(kind):
        return pa.list_(pa.struct([(part.name, _as_text(part.type)) for part in kind.value_type]))
    return _TEXT if pa.types.is_decimal(kind) else kind
