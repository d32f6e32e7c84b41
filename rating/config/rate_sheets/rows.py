"""One row of a rate sheet, and the dates on which it holds."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, timedelta
from functools import partial
from itertools import pairwise
from typing import Any

from rating.config.dates import DateOrder, order_shown_by
from rating.config.mistakes import noting, warn
from rating.config.rate_sheets.cells import FIELDS, figure_and_unit, spelled_out, units
from rating.config.rate_sheets.names import Named, named
from rating.config.schedule_rates import label
from rating.config.spreadsheets import cell_date, without_remarks
from rating.config.tables import Row, Table, need_table
from rating.errors import ConfigError

COLUMNS = ("element", "component", "rate", "unit", "from", "until", "section")
PLACE_COLUMNS = ("states", "area", "zone", "provided_via")
MARK_COLUMNS = ("per_mile", "meet_point", "end_office")
MAX_ROWS = 2000
NO_SECTION = "rate sheet"
_FOOTNOTE = re.compile(r"[#*]|notes?\b", re.IGNORECASE)
_US_DATE = re.compile(r"(0?[1-9]|1[0-2])[/-](?!\1[/-])(0?[1-9]|1[0-2])[/-][0-9]{2}")


@dataclass(frozen=True, slots=True)
class RateRow:
    row: Row
    named: Named
    figure: str  # as typed, and empty where the tariff has no rate
    units: set[str]
    dates: dict[str, date]
    section: str

    def table(self, **keys: Any) -> Row:
        """Returns the rate as a tariff file would have it, with the sheet's line for messages."""
        place = {key: self.row.values[key] for key in PLACE_COLUMNS if key in self.row.values}
        if "states" in place:
            place["states"] = re.findall(r"\w+", place["states"])
        if "provided_via" in place:
            place["provided_via"] = "-".join(place["provided_via"].split())
        values = {"section": self.section, **self.dates, **place, **keys}
        return Row(values, self.row.file, self.row.path)

    def check_units(self, *allowed: str) -> None:
        if wrong := self.units - set(allowed):
            raise self.row.error("rate", f"this is not charged by the {min(wrong)}")


def rate_table(text: str, file: str) -> Table:
    needed = ("element", "rate")
    return need_table(
        text, file, "a rate sheet", FIELDS, needed, name_of=spelled_out, as_typed=True
    )


def read_rows(text: str, file: str, order: DateOrder | None) -> list[RateRow]:
    table = rate_table(text, file).rows
    if len(table) > MAX_ROWS:
        raise ConfigError(f"{file} has {len(table):,} rows, over the limit of {MAX_ROWS:,} rates")
    rows = [row for row in map(without_remarks, table) if row.values and not _is_footnote(row)]
    if rows:
        filled = {name: None for row in rows for name in row.values}
        Row(filled, file).allow(*COLUMNS, *PLACE_COLUMNS, *MARK_COLUMNS)
        if "rate" in filled and "from" not in filled:
            raise ConfigError(f"{file} needs a From column, with the day on which each rate starts")
    order = order or _date_order(rows)
    read = []
    for row in rows:
        with noting():
            read.append(_read(row, order))
    return read


def end_at_successors(tables: Iterable[Row]) -> None:
    """Ends each of one charge's rates the day before the next for the same offices begins."""
    series: dict[str, list[Row]] = {}
    for table in tables:
        place = repr([table.values.get(key) for key in PLACE_COLUMNS]).lower()
        series.setdefault(place, []).append(table)
    for same in series.values():
        same.sort(key=lambda table: table.values["effective"])
        for earlier, later in pairwise(same):
            if (start := later.values["effective"]) > earlier.values["effective"]:
                earlier.values = {"until": start - timedelta(days=1), **earlier.values}


def _is_footnote(row: Row) -> bool:
    return len(row.values) == 1 and bool(_FOOTNOTE.match(*row.values.values()))


def _date_order(rows: list[Row]) -> DateOrder | None:
    """Returns the order that the dates show, or else month first, as in the US, with a warning."""
    cells = [(row, row.values.get(key, "")) for row in rows for key in ("from", "until")]
    if shown := order_shown_by(cell for _, cell in cells):
        return shown
    for row, cell in cells:
        if _US_DATE.match(cell):
            warn(
                f"{row.place}: dates such as {cell} are read month first. If that is right, set "
                'date_order = "month-first" under [company]; if not, "day-first".'
            )
            return "month-first"
    return None


def _read(row: Row, order: DateOrder | None) -> RateRow:
    figure, unit = figure_and_unit(row.values.get("rate", ""))
    day = partial(cell_date, order)
    row.need_each(element=named, **({"from": day} if figure else {}))
    dates = {"effective": row.get("from", day, date.min)}
    if until := row.maybe("until", day):
        dates["until"] = until
    return RateRow(
        row=row,
        named=row.need("element", named),
        figure=figure,
        units={
            *(row.maybe("rate", lambda _: units(unit)) or ()),
            *(row.maybe("unit", units) or ()),
        },
        dates=dates,
        section=row.get("section", label, NO_SECTION),
    )
