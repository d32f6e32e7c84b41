"""The routes that are answered from the index. A method's docstring describes its route."""

import re
from datetime import UTC, date, datetime
from decimal import Decimal
from fractions import Fraction
from typing import Any

from msgspec import structs

from access_rater.bills.composing import compose
from access_rater.bills.page import as_html, html_policy
from access_rater.bills.reading import read_closed
from access_rater.bills.statements import as_csv
from access_rater.console.api import shapes
from access_rater.console.api.shapes import Group, Page
from access_rater.console.backend.following import Follower
from access_rater.console.backend.index import FIGURES, SUMS
from access_rater.console.errors import Refusal
from access_rater.console.wire import Answer
from access_rater.console.wording import advice_for_reason
from access_rater.history.remedies import remedy_for
from access_rater.history.total_lines import explain_lines
from rating.calendar import days_of, period_of
from rating.errors import OperatingError
from rating.explaining import Explanation, explain_event
from rating.inputs import Origin, Received, within_limit
from rating.money import CENTS, TRACE_PLACES, plain, rounded
from rating.outcomes import Rounding
from rating.rater import Rater
from rating.statements import Statement
from rating.totals import TotalLine, shown_quantity
from topics.client.status import outcome_counts
from topics.formats.decoding import read
from topics.formats.results import decode, encode

_MS_PER_MINUTE = 60_000
_LAST_PERIOD = "9999-12"
_LINES = (
    "SELECT customer, period, office, element, jurisdiction, rate, quantity, amount, "
    "exact_quantity, unit, state, other_state, quantity_rounding, amount_rounding FROM lines "
    "WHERE period = :period AND customer = :customer "
    "AND office = coalesce(:office, office) AND element = coalesce(:element, element)"
)
_OPEN = "FROM items WHERE attempt >= resolved AND reason = :reason"
_FOUND = (
    "period = :period AND (:search = '' OR instr(lower(customer), lower(:search)) "
    "OR customer IN (SELECT value FROM json_each(:named)))"
)
# One that has left the company file is still a carrier, if it has had usage.
_CARRIERS = "(SELECT value FROM json_each(:carriers) UNION SELECT customer FROM days)"
_OF_KIND = {
    "all": "1",
    "carrier": f"customer IN {_CARRIERS}",
    "subscriber": f"customer NOT IN {_CARRIERS}",
}


class Views:
    def __init__(self, follower: Follower, rater: Rater) -> None:
        self._follower = follower
        self._index = follower.index
        self._sql = follower.index.sql.execute
        self._rater = rater
        self.config = rater.config
        self._company = rater.config.company
        self.refusal: str | None = None  # why the worker will not use the company file on disk

    async def overview(self, _: shapes.Query) -> shapes.Overview:
        """The company, its months, the outcome of all inputs, and how far behind the workers are"""
        today, manifests = self._rater.day_of(datetime.now(UTC)), self._index.manifests
        periods = {period for (period,) in self._sql("SELECT period FROM months")}
        rated, skipped = self._counts("rated").get("", 0), self._counts("skipped")
        parts = rated, sum(skipped.values()), sum(self._counts("suspended").values())
        return shapes.Overview(
            company=self._company.name,
            config=self._rater.config.hash,
            today=today,
            periods=sorted({*periods, *manifests} or {period_of(today)}, reverse=True),
            closed=[manifests[period] for period in sorted(manifests, reverse=True)],
            outcomes=shapes.Outcomes(sum(parts), *parts, skipped),
            behind=self._follower.behind,
            loaded_percent=self._follower.loaded_percent,
            problem=self._follower.problem,
            refusal=self.refusal,
        )

    async def month(self, query: shapes.MonthQuery) -> shapes.Month:
        """A month's sums and its usage by day, for the company or one customer"""
        given = structs.asdict(query)
        its = "period = :period AND customer = :customer"
        sums = f"1, {FIGURES} FROM customers WHERE {its}"
        if not query.customer:
            sums = f"customers, {FIGURES} FROM months WHERE period = :period"
        customers, *figures = self._sql(f"SELECT {sums}", given).fetchone() or [0] * 5
        billed = self._sql(f"SELECT 1 FROM statements WHERE {its}", given).fetchone()
        name, days = self._name(query.customer), self._days(query)
        return shapes.Month(*_figures(figures), name, customers, bool(billed), days)

    async def customers(self, query: shapes.SearchQuery) -> Page[Group]:
        """A month's customers, the largest first"""
        page = self._search(f"SELECT customer, {FIGURES} FROM customers WHERE", query)
        return Page([_group(row, self._name(row[0])) for row in page.rows], page.more)

    async def groups(self, query: shapes.GroupsQuery) -> Page[Group]:
        """A customer's month by office or by element, the largest first"""
        lines = "FROM lines WHERE period = :period AND customer = :customer"
        page = self._page(f"SELECT {query.by}, {SUMS} {lines} GROUP BY 1 ORDER BY 2 DESC, 1", query)
        return Page([_group(row, None) for row in page.rows], page.more)

    async def lines(self, query: shapes.LinesQuery) -> Page[TotalLine]:
        """A customer's total lines"""
        order = "office, element, jurisdiction, rate_key, other_state"
        page = self._page(f"{_LINES} ORDER BY {order}", query)
        return Page([_total_line(row) for row in page.rows], page.more)

    async def line(self, query: shapes.LineQuery) -> Explanation:
        """One total line's sum and rounding, and what statements have billed of it"""
        sql = f"{_LINES} AND jurisdiction = :jurisdiction AND rate IS :rate"
        sql += " AND other_state IN ('', :state) ORDER BY other_state DESC"
        if (row := self._sql(sql, structs.asdict(query)).fetchone()) is None:
            raise Refusal(404, "There is no such line.")
        statements = await self._follower.statements(query.customer, query.period, _LAST_PERIOD)
        return explain_lines([_total_line(row)], statements)[0]

    async def suspense(self, _: shapes.Query) -> list[shapes.OpenReason]:
        """Open suspense items by reason, the commonest first"""
        reasons = []
        for reason, count in self._counts("suspended").items():
            (oldest,) = self._sql(f"SELECT min(since) {_OPEN}", {"reason": reason}).fetchone()
            reasons.append(
                shapes.OpenReason(
                    reason, count, oldest, remedy_for(reason), advice_for_reason(reason)
                )
            )
        return reasons

    async def items(self, query: shapes.ItemsQuery) -> Page[shapes.Item]:
        """The open items of one reason, the oldest first"""
        page = self._page(f"SELECT item, since {_OPEN} ORDER BY since, rowid", query)
        items = [structs.replace(decode(item, shapes.Item), since=at) for item, at in page.rows]
        return Page(items, page.more)

    async def statements(self, query: shapes.SearchQuery) -> Page[shapes.StatementHead]:
        """A closed month's statements, the largest first"""
        whole = "FROM statements WHERE NOT parts_missing AND"
        page = self._search(f"SELECT number, customer, name, lines, cents {whole}", query)
        heads = [
            shapes.StatementHead(number, customer, name, lines, _dollars(cents))
            for number, customer, name, lines, cents in page.rows
        ]
        return Page(heads, page.more)

    async def statement(self, query: shapes.StatementQuery) -> Statement:
        """One statement, whole"""
        if found := await self._follower.statements(query.customer, query.period, query.period):
            return found[0]
        raise Refusal(404, f"{query.customer} has no statement for {query.period}.")

    async def statement_csv(self, query: shapes.StatementQuery) -> Answer:
        """One statement, whole"""
        statement = await self.statement(query)
        name = re.sub(r"[^A-Za-z0-9_-]", "_", statement.number)[:100]
        saved = {"Content-Disposition": f'attachment; filename="{name}.csv"'}
        return Answer(as_csv(statement).encode(), "text/csv", headers=saved)

    async def bill(self, query: shapes.StatementQuery) -> Answer:
        """One statement's bill, as a page to print"""
        statement, cluster = await self.statement(query), self._follower.cluster
        if cluster is None:
            raise OperatingError(self._follower.problem)
        bill = compose(await read_closed(cluster, query.period, statement.customer, hurry=True))
        policy = {"Content-Security-Policy": f"{html_policy()}; frame-ancestors 'none'"}
        return Answer(as_html(bill).encode(), "text/html", headers=policy)

    async def choices(self, _: shapes.Query) -> shapes.Choices:
        """The offices and carriers that an event may name"""
        offices, customers = self._company.offices.values(), self._company.customers.values()
        return shapes.Choices([o.id for o in offices], [c.id for c in customers])

    async def explain(self, event: bytes) -> Explanation:
        """Rates one event under this worker's configuration, and records nothing"""
        reading = read(within_limit(Received("", event, Origin())))
        return explain_event(reading, self._rater, datetime.now(UTC))

    def _counts(self, outcome: str) -> dict[str, int]:
        """Returns the counts of one outcome by reason, the commonest first."""
        counts = outcome_counts(list(self._index.statuses.values())).most_common()
        return {key.partition("/")[2]: count for key, count in counts if key.startswith(outcome)}

    def _days(self, query: shapes.MonthQuery) -> list[shapes.DayFigures]:
        month = days_of(query.period)
        days = []
        for day in (month.effective.replace(day=n + 1) for n in range(month.until.day)):
            sums = self._sql(
                "SELECT sum(originating_ms), sum(terminating_ms), sum(calls), sum(queries), "
                "sum(amount) FROM days WHERE day = ?" + (query.customer and " AND customer = ?"),
                [day.isoformat(), *filter(None, [query.customer])],
            )
            days.append(_day(day, *(figure or 0 for figure in sums.fetchone())))
        return days

    def _page(self, sql: str, query: shapes.PageQuery, **more: str) -> Page[Any]:
        given = structs.asdict(query) | more
        rows = self._sql(f"{sql} LIMIT :limit + 1 OFFSET :offset", given).fetchall()
        return Page(rows[: query.limit], len(rows) > query.limit)

    def _name(self, customer: str) -> str | None:
        carrier = self._company.customers.get(customer.lower())
        return carrier.name if carrier else None

    def _search(self, select: str, query: shapes.SearchQuery) -> Page[Any]:
        """Adds the search to a `select` that ends in WHERE or AND. The largest come first."""
        carriers = self._company.customers.values()
        named = [c.id for c in carriers if query.search.lower() in c.name.lower()]
        return self._page(
            f"{select} {_FOUND} AND {_OF_KIND[query.kind]} ORDER BY cents DESC, customer",
            query,
            named=encode(named).decode(),
            carriers=encode([c.id for c in carriers]).decode(),
        )


def _dollars(cents: int) -> str:
    return plain(Decimal(cents).scaleb(-CENTS))


def _figures(row: Any) -> tuple[str, int, int, int]:
    cents, minutes, unpriced_minutes, queries = row
    return _dollars(cents), minutes, unpriced_minutes, queries


def _group(row: Any, name: str | None) -> Group:
    return Group(*_figures(row[1:]), row[0], name)


def _day(
    day: date, out_ms: int, in_ms: int, calls: int, queries: int, amount: int
) -> shapes.DayFigures:
    out, inward = (int(rounded(Fraction(ms, _MS_PER_MINUTE), 0)) for ms in (out_ms, in_ms))
    dollars = plain(rounded(Fraction(amount, 10**TRACE_PLACES), CENTS))
    return shapes.DayFigures(day, out, inward, calls, queries, dollars)


def _total_line(row: Any) -> TotalLine:
    customer, period, office, element, jurisdiction, rate, quantity, amount, exact, unit = row[:10]
    state, other_state, *rounding = row[10:]
    return TotalLine(
        customer=customer,
        period=period,
        office=office or None,
        element=element,
        jurisdiction=jurisdiction,
        rate=rate,
        quantity=shown_quantity(Decimal(quantity)),
        amount=amount,
        exact_quantity=exact,
        unit=unit,
        rounding=Rounding(*rounding),
        state=state,
        other_state=other_state or None,
    )
