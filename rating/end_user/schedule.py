"""What a tariff says of lines, one-time charges and facilities."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import Literal, NamedTuple, get_args

from rating.calendar import Dates
from rating.events import LineKind

LineClass = Literal[
    "primary",
    "non-primary",
    "single-line",
    "multi-line",
    "centrex",
    "bri",
    "pri",
    "long-distance-only",
]
Rule = Literal[
    "flat",
    "presubscription",
    "cancellation",
    "late-payment",
    "minimum-period",
    "interruption",
    "due-date-change",
    "cancellation-costs",
]

# What a rate's `when` and `unless` can ask about.
LINE_TRAITS = (
    *get_args(LineKind),
    "lifeline",
    "reseller",
    "toll-blocked",
    "contract",
    "grandfathered",
    "fusf-exempt",
    "own-long-distance",
    "other-long-distance",
    "several-at-location",
    "portability-period",
)
SERVICE_TRAITS = (
    "manual",
    "electronic",
    "with-lpic",
    "own-long-distance",
    "leased",
    "below-ds3",
    "ds3-or-higher",
)


class Place(NamedTuple):
    territory: str | None = None
    state: str | None = None
    region: str | None = None


@dataclass(frozen=True, slots=True)
class Cell:
    """One filed figure. Where the tariff leaves a cell blank, its rate is ""."""

    rate: Decimal | Literal["", "none", "individual"]
    section: str
    dates: Dates
    undated: bool
    usoc: str | None
    when: frozenset[str]
    unless: frozenset[str]
    territory: str | None
    states: frozenset[str] | None
    region: str | None
    times: int
    last_day: bool  # a whole month for a line in service on the last day, and nothing otherwise
    supplied: bool = False  # by the company's file, on top of the tariff's own

    @property
    def rank(self) -> tuple[date, bool]:
        """Of two that clash, the later to take effect applies; on a tie, the company's."""
        return self.dates.effective, self.supplied

    def covers(self, place: Place, day: date) -> bool:
        return (
            self.territory in (None, place.territory)
            and (self.states is None or place.state in self.states)
            and self.region in (None, place.region)
            and self.dates.covers(day)
        )

    def clashes(self, other: "Cell") -> bool:
        return (self.when, self.region) == (other.when, other.region) and self.overlaps(other)

    def overlaps(self, other: "Cell") -> bool:
        return (
            self.dates.overlaps(other.dates)
            and (not self.territory or other.territory in (None, self.territory))
            and (not self.states or not other.states or bool(self.states & other.states))
        )


def applicable(cells: Sequence[Cell], traits: frozenset[str]) -> list[Cell]:
    """Of the rates whose conditions are met, those with the most conditions."""
    met = [cell for cell in cells if cell.when <= traits and not cell.unless & traits]
    most = max((len(cell.when) for cell in met), default=0)
    return [cell for cell in met if len(cell.when) == most]


def filed(cells: Sequence[Cell], place: Place, day: date) -> Cell | None:
    """A region's own rate comes before its state's. None where the tariff gives no figure."""
    found = _standing(cells, place, day)
    cell = max(found, key=lambda cell: cell.region is not None, default=None)
    return None if cell is None or cell.rate == "" else cell


def candidates(
    cells: Sequence[Cell], traits: frozenset[str], place: Place, day: date
) -> list[Cell]:
    """The applicable rates. A company's own counts only where and when it is in effect."""
    if not any(cell.supplied for cell in cells):
        return applicable(cells, traits)
    standing = _standing(cells, place, day)
    unfit = [cell for cell in cells if not cell.covers(place, day)]
    return applicable(standing + [cell for cell in unfit if not cell.supplied], traits) or (
        applicable(unfit, traits)
    )


def _standing(cells: Sequence[Cell], place: Place, day: date) -> list[Cell]:
    """Those in effect that no later rate has replaced."""
    found = [cell for cell in cells if cell.covers(place, day)]
    return [c for c in found if not any(x.rank > c.rank and x.clashes(c) for x in found)]


@dataclass(frozen=True, slots=True)
class Lifeline:
    section: str
    classes: frozenset[LineClass]
    limit: Decimal | None


@dataclass(frozen=True, slots=True)
class Suspension:
    section: str
    percent: Decimal | None  # None where the local tariff decides, so the event must say


@dataclass(frozen=True, slots=True)
class MonthlyElement:
    name: str
    per_account: bool
    carrier_pays: bool  # the presubscribed carrier, where the line has one
    credit: bool
    bears_fusf: bool
    lifeline: Lifeline | None
    suspension: Suspension | None
    rates: Mapping[LineClass, list[Cell]]
    title: str | None = None  # its name in the tariff's words
    shown_inside: str | None = None  # the element that a bill adds it to
    # The class whose rate a line pays in place of its own, by the line's kind or class.
    charge_as: Mapping[str, LineClass] = field(default_factory=dict)

    def class_charged(self, line_class: LineClass, traits: Collection[str]) -> LineClass:
        names = (*sorted(traits), line_class) if self.charge_as else ()
        return next((self.charge_as[name] for name in names if name in self.charge_as), line_class)


@dataclass(frozen=True, slots=True)
class OneTimeElement:
    name: str
    rule: Rule
    carriers_only: bool
    credit: bool
    bears_fusf: bool
    grace_days: int | None
    carrier_pays: frozenset[str]  # the reasons for which a presubscription change is the carrier's
    minutes: int  # what a minimum period is worth
    credits: str | None  # the monthly element that an interruption gives back
    rates: list[Cell]
    flat_fusf: list[Cell]
    title: str | None = None
    dispute_days: int | None = None  # of a bill, from its receipt
    delivery_days: int | None = None  # business days from a bill's mailing to its receipt
    non_recurring_days: int | None = None  # from a bill's date until its one-time charges are due


@dataclass(frozen=True, slots=True)
class FacilityElement:
    title: str
    section: str | None
    rates: list[Cell]


@dataclass(frozen=True, slots=True)
class FusfFactor:
    percent: Decimal | None  # None for the FCC's factor of the quarter
    section: str
    dates: Dates


@dataclass(frozen=True, slots=True)
class Fusf:
    factors: tuple[FusfFactor, ...]  # the first that covers a day applies
    resellers: bool
    carriers: bool
    certificate_months: int | None
    title: str | None = None


@dataclass(frozen=True, slots=True)
class Schedule:
    exempt: frozenset[str]
    dormitories_primary: bool
    portability_from: date
    portability_years: int
    fusf: Fusf
    monthly: Mapping[str, MonthlyElement]
    one_time: Mapping[str, OneTimeElement]
    territories: frozenset[str]
    regions: frozenset[str]
    notice_days: int = 0  # for which service runs on after written notice
    minimum_days: int = 0  # for which a line is charged, however soon it ends
    facilities: Mapping[str, FacilityElement] = field(default_factory=dict)
    advice: tuple[str, ...] = ()  # about rates of the company's that may not do what was meant

    def monthly_dates(self) -> Iterator[Dates]:
        yield from (factor.dates for factor in self.fusf.factors)
        for element in self.monthly.values():
            yield from (cell.dates for cells in element.rates.values() for cell in cells)


@dataclass(frozen=True, slots=True)
class Settings:
    """What the company's file says of end users."""

    first_month: str | None
    holidays: frozenset[date]
    # FUSF exemption certificates, by ("acna", id), ("account", id) or (account, "line", id).
    # A line's is also under (account, "number", id), where the id has its one spelling.
    certificates: Mapping[tuple[str, ...], list[Dates]]
