"""What the API takes and gives. Requests are checked against these, and OpenAPI is made of them."""

from datetime import date
from typing import Annotated, Generic, Literal, TypeVar

from msgspec import Meta, Struct

from rating.outcomes import Jurisdiction
from rating.statements import Manifest

T = TypeVar("T")

Period = Annotated[str, Meta(pattern=r"^[12][0-9]{3}-(0[1-9]|1[0-2])$", max_length=7)]
Name = Annotated[str, Meta(max_length=512)]
Money = Annotated[str, Meta(pattern=r"^-?[0-9]+\.[0-9]{2}$", description="Dollars")]
Advice = Annotated[str, Meta(description="The remedy, in words that name no command")]


class Query(Struct, kw_only=True, forbid_unknown_fields=True):
    pass


class PageQuery(Query, kw_only=True):
    offset: Annotated[int, Meta(ge=0, le=10**9)] = 0
    limit: Annotated[int, Meta(ge=1, le=500)] = 25


class MonthQuery(Query, kw_only=True):
    period: Period
    customer: Annotated[Name, Meta(description="Leave out for the whole company")] = ""


class SearchQuery(PageQuery, kw_only=True):
    period: Period
    search: Annotated[Name, Meta(description="Part of an id, or of a carrier's name")] = ""
    kind: Literal["all", "carrier", "subscriber"] = "all"


class GroupsQuery(PageQuery, kw_only=True):
    period: Period
    customer: Name
    by: Literal["office", "element"]


class LinesQuery(PageQuery, kw_only=True):
    period: Period
    customer: Name
    office: Name | None = None
    element: Name | None = None


class LineQuery(Query, kw_only=True):
    period: Period
    customer: Name
    office: Name = ""
    element: Name
    jurisdiction: Jurisdiction
    rate: Name | None = None
    state: Name | None = None


class ItemsQuery(PageQuery, kw_only=True):
    reason: Name


class StatementQuery(Query, kw_only=True):
    period: Period
    customer: Name


class Page(Struct, Generic[T]):
    rows: list[T]
    more: bool


class Figures(Struct):
    """Sums of total lines. Usage that is billed in components counts once."""

    amount: Money
    minutes: int
    unpriced_minutes: int
    queries: int


class Group(Figures):
    """A customer, an office or an element. Only a carrier has a `name`."""

    id: str
    name: str | None


class DayFigures(Struct):
    """Usage as measured. `amount` is the sum of its events, before any line is rounded."""

    day: date
    originating_minutes: int
    terminating_minutes: int
    calls: int
    queries: int
    amount: Money


class Month(Figures):
    name: str | None
    customers: int
    has_statement: bool
    days: list[DayFigures]


class Outcomes(Struct):
    """Each input's latest outcome, since the first."""

    received: int
    rated: int
    skipped: int
    suspended: int
    skipped_by_reason: dict[str, int]


class Overview(Struct):
    company: str
    config: str
    today: date
    periods: list[Period]
    closed: list[Manifest]
    outcomes: Outcomes
    behind: Annotated[dict[str, int], Meta(description="Offsets that each stage has yet to commit")]
    loaded_percent: Annotated[int, Meta(description="Below 100, figures are incomplete")]
    problem: Annotated[str | None, Meta(description="Why the figures may be out of date")]
    refusal: Annotated[str | None, Meta(description="Why the company file is not in use")] = None


class Choices(Struct):
    """Ids from the company's file."""

    offices: list[str]
    customers: list[str]


class OpenReason(Struct):
    reason: str
    count: int
    oldest: str | None
    remedy: str
    advice: Advice


class Item(Struct):
    """An open suspense item. `raw` is the start of its bytes."""

    type: str | None
    id: str | None
    office: str | None
    message: str
    origin: str
    attempt: int
    since: str
    raw: str


class StatementHead(Struct):
    number: str
    customer: str
    name: str | None
    lines: int
    total: Money


class Failure(Struct):
    error: str
