"""Reads a tariff's TOML file."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from decimal import Decimal
from itertools import chain, product
from typing import Any, get_args

from rating.company import ProvidedVia
from rating.config.area_codes import STATES
from rating.config.mistakes import note, noting
from rating.config.schedule_file import SCHEDULE_KEYS, read_schedule, slug
from rating.config.sections import Section, day, flag, list_of, money, one_of, text, whole
from rating.end_user.schedule import Schedule
from rating.events import Direction, Routing, Signaling
from rating.measuring import Measurement
from rating.money import Direction as RoundingDirection
from rating.outcomes import Rounding
from rating.tariff import ELEMENTS_NAMED, FiledRate, Scope, Tariff

START_KEYS = {
    "-".join(call): call
    for call in product(get_args(Direction), get_args(Signaling), get_args(Routing))
}
_START_SIGNALS = ("seizure_at", "wink_at", "iam_at", "exit_at", "answer_at")
_SCOPE_KEYS = ("provided_via", "area", "zone", "states")
_ELEMENTS = list_of(one_of(ELEMENTS_NAMED))
_Parts = Mapping[str, tuple[str, ...]]


def read_tariff(root: Section, supplied: Section) -> Tariff:
    """`supplied` has the rates that the company's file adds to it."""
    root.allow(
        "version",
        "tariff",
        "measurement",
        "jurisdiction",
        "rounding",
        "components",
        "rates",
        "areas",
        *SCHEDULE_KEYS,
    )
    head = root.table("tariff").allow("name", "title", "contract_section", "rates")
    jurisdiction = root.table("jurisdiction").allow("default_piu", "split_8yy_queries")
    rounding = root.table("rounding").allow("quantity", "amount")
    directions = get_args(RoundingDirection)
    name = head.need_or("name", text, root.file)
    parts = _parts(root.table("components"))
    areas = root.table("areas")
    tables, later_tables = root.array("rates"), supplied.array("rates")
    tariff = Tariff(
        name=name,
        title=head.get("title", text, name),
        measurement=_measurement(root.table("measurement")),
        rounding=Rounding(
            rounding.get("quantity", one_of((*directions, "none")), "up"),
            rounding.get("amount", one_of(directions), "half-up"),
        ),
        default_piu=jurisdiction.get("default_piu", whole(0, 100), 50),
        split_8yy_queries=jurisdiction.get("split_8yy_queries", flag, False),
        contract_section=head.get("contract_section", text, "contract"),
        parts=parts,
        rates=_rates(tables, parts),
        schedule=_schedule(root, supplied),
        area_states={
            a: frozenset(areas.maybe(a, list_of(one_of(STATES))) or ()) for a in areas.values
        },
        meet_point_marks=_marks(tables + later_tables, parts, "meet_point"),
        end_office_marks=_marks(tables + later_tables, parts, "end_office"),
    )
    return _with_later_rates(tariff, later_tables) if later_tables else tariff


def _schedule(root: Section, supplied: Section) -> Schedule:
    with noting():
        return read_schedule(root, supplied)
    return read_schedule(Section({}, root.file), Section({}, root.file))  # after a mistake


def _measurement(section: Section) -> Measurement | None:
    if not section.values:
        return None
    section.allow("section", "bill_unanswered", "max_hours", "starts")
    starts, signal = section.table("starts").allow(*START_KEYS), one_of(_START_SIGNALS)
    return Measurement(
        section=section.need_or("section", text, ""),
        starts={call: starts.need_or(key, signal, "") for key, call in START_KEYS.items()},
        bill_unanswered=section.get("bill_unanswered", flag, True),
        max_hours=section.get("max_hours", whole(1, 24 * 366), 72),
    )


def _parts(section: Section) -> dict[str, tuple[str, ...]]:
    parts: dict[str, tuple[str, ...]] = {}
    for key in section.allow(*ELEMENTS_NAMED).values:
        with noting():
            names = section.need(key, list_of(slug))
            if not names or len(set(names)) < len(names):
                raise section.error(key, "must list at least one component, each once")
            for element in ELEMENTS_NAMED.get(key, ()):
                listed = tuple(f"{element}/{name}" for name in names)
                if parts.setdefault(element, listed) != listed:
                    raise section.error(key, f"{element} already has other components")
    return parts


def _rates(tables: list[Section], parts: _Parts) -> dict[str, list[FiledRate]]:
    rates: dict[str, list[FiledRate]] = {}
    refused: set[str] = set()
    for row, part, cell in _cells(tables, parts):
        cells = rates.setdefault(part, [])
        on_its_days = (other for other in cells if cell.dates.overlaps(other.dates))
        if (other := next((c for c in on_its_days if cell.scope.overlaps(c.scope)), None)) is None:
            cells.append(cell)
        elif row.place not in refused:
            refused.add(row.place)
            message = (
                f"its {part} rate overlaps the one of section {other.section} effective "
                f"{other.dates.effective} ({other.place}): end the earlier with `until`, "
                "or give each its own component"
            )
            note(row.error("", message))
    return rates


def _with_later_rates(tariff: Tariff, tables: list[Section]) -> Tariff:
    """Of the rates that fit, the latest to take effect applies; on a tie, the company's."""
    rates = {part: list(cells) for part, cells in tariff.rates.items()}
    areas = tariff.areas
    for table in tables:
        with noting():
            for part in chain(*_columns(table, tariff.parts)):
                if tariff.is_per_mile(part) and "per_mile" not in table.values:
                    raise table.error("per_mile", f"is missing, and {part} is filed per mile")
    for row, part, cell in _cells(tables, tariff.parts):
        if (area := cell.scope.area) and area not in areas:
            known = f"choose from {', '.join(areas)}" if areas else "its rates do not go by area"
            note(row.error("area", f"{tariff.name} has no area {area!r}; {known}"))
        start = cell.dates.effective
        for other in rates.setdefault(part, []):
            same_day = other.supplied and other.dates.effective == start
            if same_day and cell.scope.overlaps(other.scope):
                message = f"another {part} rate for the same offices is effective {start}"
                note(row.error("", message))
        rates[part].append(replace(cell, supplied=True))
    for cells in rates.values():
        cells.sort(key=lambda cell: (cell.dates.effective, cell.supplied), reverse=True)
    return replace(tariff, rates=rates)


def _cells(tables: list[Section], parts: _Parts) -> list[tuple[Section, str, FiledRate]]:
    """Each rate, with its row and the part that it prices."""
    found = []
    for table in tables:
        with noting():
            _allow(table)
            figure = {"rate": money} if "rate" in table.values else {}
            table.need_each(section=text, effective=day, elements=_ELEMENTS, **figure)
            columns = _columns(table, parts)
            section, dates = table.need("section", text), table.dates()
            per_mile = table.get("per_mile", flag, False)
            for row, scope, cells in _rows(table, len(columns)):
                found += [
                    (row, part, FiledRate(rate, per_mile, section, dates, scope, place=row.place))
                    for column, rate in zip(columns, cells, strict=True)
                    if rate is not None
                    for part in column
                ]
    return found


def _allow(table: Section) -> None:
    table.allow(
        "section",
        "effective",
        "until",
        "elements",
        "component",
        "rate",
        "rows",
        "per_mile",
        "meet_point",
        "end_office",
        *_SCOPE_KEYS,
    )


def _columns(table: Section, parts: _Parts) -> list[list[str]]:
    """The parts that each of a row's cells prices."""
    _allow(table)
    suffix = f"/{table.need('component', slug)}" if "component" in table.values else ""
    columns = [ELEMENTS_NAMED[name] for name in table.need("elements", _ELEMENTS)]
    for element in chain(*columns):
        if element + suffix not in parts.get(element, (element,)):
            raise table.error("component", f"must be one that components.{element} lists")
    return [[element + suffix for element in column] for column in columns]


def _marks(tables: list[Section], parts: _Parts, key: str) -> dict[str, bool]:
    """A mark says what kind of thing a part is, so it holds for all the part's rates."""
    marks: dict[str, bool] = {}
    for table in tables:
        if (mark := table.maybe(key, flag)) is not None:
            with noting():
                for part in chain(*_columns(table, parts)):
                    if marks.setdefault(part, mark) != mark:
                        raise table.error(key, f"another table of {part} rates says the opposite")
    return marks


def _rows(table: Section, width: int) -> Iterator[tuple[Section, Scope, list[Decimal | None]]]:
    """A table has one `rate` for all its elements, or `rows` with a cell for each."""
    scope = _scope(table, Scope())
    if ("rate" in table.values) == ("rows" in table.values):
        raise table.error("rate", "give either rate or rows")
    if "rate" in table.values:
        yield table, scope, [table.need("rate", money)] * width
    blank: list[Decimal | None] = [None] * width
    for row in table.array("rows"):
        cells = row.allow("rates", *_SCOPE_KEYS).need_or("rates", list_of(_cell), blank)
        if len(cells) == width:
            yield row, _scope(row, scope), cells
        else:
            note(row.error("rates", f"has {len(cells)} cells for {width} elements"))


def _cell(value: Any) -> Decimal | None:
    return None if value == "" else money(value)


def _scope(section: Section, outer: Scope) -> Scope:
    states = section.maybe("states", list_of(one_of(STATES)))
    return Scope(
        provided_via=section.get("provided_via", one_of(get_args(ProvidedVia)), outer.provided_via),
        area=section.get("area", text, outer.area),
        zone=section.get("zone", whole(0, 99), outer.zone),
        states=outer.states if states is None else frozenset(states),
    )
