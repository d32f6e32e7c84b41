"""Says in words how a charge came about. Every figure is the rules' own: nothing is rated here."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date, datetime
from decimal import Decimal
from fractions import Fraction

from msgspec import Struct

from rating.batch import Batch
from rating.company import Office
from rating.corrections import differs
from rating.elements import call_element
from rating.end_user.explaining import explain_record
from rating.events import Call, LnpQuery, TollFreeQuery, Usage
from rating.identity import key_of
from rating.inputs import Problem, Readable, Reading
from rating.jurisdiction import ABROAD, far_end
from rating.measuring import measure
from rating.money import TRACE_PLACES, plain, rounded, shortest
from rating.outcomes import Outcome, Rated, Share, Skipped
from rating.prices import Price, Quote
from rating.rater import Rater
from rating.statements import Statement, StatementLine
from rating.totals import UNITS_PER_BILLED, TotalLine

_BILLED_UNITS = {"ms": "min", "day": "month"}
_PLURALS = {
    "query": "queries",
    **{unit: f"{unit}s" for unit in ("day", "month", "dollar", "minute")},
}
_ROUNDED = {"up": "rounded up", "down": "rounded down", "half-up": "rounded half up"}


class Step(Struct, frozen=True):
    name: str
    text: str


class Explanation(Struct, kw_only=True):
    """`outcome` is `rated`, `reversed`, `skipped` or `suspended`, or `total` for a total line."""

    subject: str
    outcome: str
    reason: str | None = None
    amount: str | None = None
    config: str | None = None
    steps: list[Step]


class _NothingSeen:
    def get(self, key: bytes) -> None:
        return None

    def get_many(self, keys: Sequence[bytes]) -> list[None]:
        return [None] * len(keys)


def explain_event(reading: Reading, rater: Rater, now: datetime) -> Explanation:
    """As if the event were the first of its identity."""
    batch = Batch(_NothingSeen(), now)
    batch.rate([reading], rater)
    outcomes: list[Outcome] = [*batch.rated, *batch.skipped, *batch.suspended]
    return explain_outcome(outcomes[0], reading, rater)


def explain_outcome(record: Outcome, reading: Reading | None, rater: Rater | None) -> Explanation:
    """`rater` has the configuration that the record names. Without it, the record speaks alone."""
    steps: list[Step] = []
    terms = None
    if rater and isinstance(reading, Readable) and isinstance(reading.event, Usage):
        steps += _facts(reading.event, rater)
        if isinstance(record, Rated) and not (terms := _terms(record, reading, rater)):
            steps.append(Step("Note", "this release rates it otherwise; below is what was charged"))
    subject = " ".join(filter(None, (record.type, record.id))) or "an unreadable record"
    config = rater.config.hash if rater else None
    if not isinstance(record, Rated):
        outcome = "skipped" if isinstance(record, Skipped) else "suspended"
        steps.append(Step(outcome.capitalize(), f"{record.reason}: {record.message}"))
        return Explanation(
            subject=subject, outcome=outcome, reason=record.reason, config=config, steps=steps
        )
    if terms and rater:
        steps += _pricing(record, terms, rater)
    elif record.entry == "charge" and (end_user_steps := explain_record(record)):
        steps += (Step(name, text) for name, text in end_user_steps)
    else:
        steps.append(Step("Element", f"{record.element} ({record.tariff} {record.section})"))
    steps += (Step("Share", _share(share)) for share in record.shares)
    steps.append(Step("Amount", _amount(record)))
    return Explanation(
        subject=subject,
        outcome="rated" if record.entry == "charge" else "reversed",
        amount=record.amount,
        config=record.config,
        steps=steps,
    )


def explain_line(line: TotalLine, billed: Iterable[tuple[Statement, StatementLine]]) -> Explanation:
    """`billed` is what each statement has billed of the line, oldest first."""
    unit = billed_unit(line.unit)
    quantity, amount = Decimal(line.quantity), Decimal(line.amount or 0)
    exact = _in_billed_units(Decimal(line.exact_quantity), line.unit)
    total = f"its events' shares come to {_counted(_grouped(line.exact_quantity), line.unit)}"
    converted = f" = {_counted(_figure(exact), unit)}" if unit != line.unit else ""
    steps = [Step("Sum", total + converted)]
    if how := _ROUNDED.get(line.rounding.quantity):
        steps.append(Step("Quantity", f"{how}, once: {_counted(_grouped(quantity), unit)}"))
        exact = Fraction(quantity)
    if line.rate is None:
        steps.append(Step("Amount", "none: no tariff prices this line"))
    else:
        product = f"{_figure(exact)} x {line.rate} = {_figure(exact * Fraction(line.rate))}"
        cents = f"{_ROUNDED[line.rounding.amount]} to the cent: {line.amount}"
        steps.append(Step("Amount", f"{product}, {cents}"))
    for statement, part in billed:
        steps.append(Step("Billed", _billed(statement, part, unit)))
        quantity, amount = quantity - Decimal(part.quantity), amount - Decimal(part.amount or 0)
    left = _figures(quantity, unit, line.rate and plain(amount))
    steps.append(Step("Unbilled", f"{left}, for the next close" if quantity or amount else "none"))
    subject = " ".join(filter(None, (*line.name[:5], line.rate and f"at {line.rate}")))
    return Explanation(subject=subject, outcome="total", amount=line.amount, steps=steps)


def billed_unit(unit: str) -> str:
    """What a line's quantity counts, where its shares count `unit`."""
    return _BILLED_UNITS.get(unit, unit)


def _facts(event: Call | LnpQuery | TollFreeQuery, rater: Rater) -> Iterator[Step]:
    """What can be said before pricing, up to the first problem."""
    config = rater.config
    office = config.company.office_of(event)
    if isinstance(office, Problem):
        return
    zone = None if office.zone is None else f"zone {office.zone}"
    where = ", ".join(filter(None, (office.state, office.area, zone, office.provided_via)))
    yield Step("Office", f"{office.id}: {where}")
    if isinstance(event, Call):
        measured = measure(event, config.measurement)
        if isinstance(measured, Problem):
            return
        yield Step("Signals", _signals(event, measured.signals, config.measurement.section))
        yield Step("Duration", f"{measured.duration_ms:,} ms; no call is rounded on its own")
        at = measured.start
    else:
        at = event.at
    day = rater.day_of(at)
    yield Step("Date", f"{day} in {config.company.timezone}; it picks the month, rate and factors")
    customer = config.company.customer_of(event, day)
    if isinstance(customer, Problem):
        return
    field = next(name for name in ("customer", "cic", "trunk_group") if getattr(event, name))
    yield Step("Customer", f"{customer.id} ({customer.name}), by {field} {getattr(event, field)}")
    if isinstance(event, Call):
        yield Step("Element", f"{call_element(event, office)}: {_kind_of_call(event, office)}")
        yield Step("Jurisdiction", _placing(event, office, rater))
    elif isinstance(event, LnpQuery):
        yield Step("Query", f"a number portability query, launched at the {event.launched_at}")


def _signals(call: Call, signals: tuple[str, str], section: str) -> str:
    start, end = signals
    if start == "start_at":
        return f"measured by its source, from start_at {_moment(getattr(call, start))}"
    kind = f"{call.direction} {(call.signaling or '').upper()}, {call.routing} trunk ({section})"
    first, last = (f"{name} {_moment(getattr(call, name))}" for name in (start, end))
    return f"{kind}: from {first} to the earliest end, {last}"


def _kind_of_call(call: Call, office: Office) -> str:
    kind = f"{call.direction}, on a {call.routing} trunk"
    if call.direction == "terminating":
        return f"{kind}; the office's tandem_owner is {office.tandem_owner}"
    return f"{kind}, to {call.called_number}" if call.called_number else kind


def _placing(call: Call, office: Office, rater: Rater) -> str:
    far = far_end(call, rater.config.area_codes)
    if far is None:
        return "no number places the far end, so the customer's PIU splits the call"
    field, place = far
    where = place if place == ABROAD else f"in {place}"
    verdict = "intrastate" if place == office.state else "interstate"
    return f"{verdict}: {field} {getattr(call, field)} is {where}, and the office in {office.state}"


def _terms(record: Rated, reading: Readable, rater: Rater) -> Quote | None:
    """The quote behind a charge, unless this release would no longer arrive at that charge."""
    assert isinstance(reading.event, Usage), "only usage is quoted"
    office = rater.config.company.office_of(reading.event)
    if isinstance(office, Problem) or differs(record, rater.rate(reading, key_of(reading))):
        return None
    interstate = None if record.decided_by == "factor" else record.piu != 0
    terms = rater.quote(reading.event, office, record.element, record.day, interstate)
    return None if isinstance(terms, Problem) else terms


def _pricing(record: Rated, terms: Quote, rater: Rater) -> Iterator[Step]:
    if record.decided_by is None:
        yield Step("Jurisdiction", "interstate: a query is billed whole")
    if record.decided_by == "factor":
        yield Step("PIU", f"{terms.piu}% is interstate, by {terms.piu_source}")
    if record.duration_ms is not None and terms.piu < 100:
        moved = f"{terms.pvu}% of the intrastate part is VoIP, at the interstate rate"
        yield Step("PVU", f"{moved}, by {terms.pvu_source}")
    if terms.piu or terms.pvu:
        yield from (Step("Rate", _price(price, record.tariff)) for price in terms.prices)
    for price in terms.intrastate_prices:
        state = rater.config.company.offices[terms.office.lower()].state
        yield Step("State rate", _price(price, rater.config.intrastate_tariffs[state].name))


def _price(price: Price, tariff: str) -> str:
    rate = plain(price.stated_rate)
    if price.miles is not None:
        rate += f" x {price.miles} miles"
    if price.meet_point_percent is not None:
        rate += f" x {shortest(price.meet_point_percent)}% (meet point)"
    if rate != plain(price.stated_rate):
        rate += f" = {plain(price.rate)}"
    source = "the customer's contract, under " if price.by_contract else ""
    until = "" if price.dates.until == date.max else f" until {price.dates.until}"
    since = "" if price.dates.effective == date.min else f", from {price.dates.effective}"
    return f"{rate} for {price.element}: {source}{tariff} {price.section}{since}{until}"


def _share(share: Share) -> str:
    counted = _counted(_grouped(share.quantity), share.unit)
    quantity = f"{share.element}, {share.jurisdiction}: {counted}"
    if share.rate is None:
        return f"{quantity}, counted but not priced"
    divisor = UNITS_PER_BILLED.get(share.unit, 1)
    dollars = _in_billed_units(share.quantity, share.unit) * Fraction(share.rate)
    per = f" / {divisor:,}" if divisor != 1 else ""
    return f"{quantity}{per} x {share.rate} = {_figure(dollars)}"


def _amount(record: Rated) -> str:
    if record.amount is None:
        return "none of its own"
    if record.entry == "reversal":
        return f"{record.amount}, which cancels revision {record.revision}"
    return f"{record.amount}, for tracing: a statement prices the month's sum, rounded once"


def _billed(statement: Statement, line: StatementLine, unit: str) -> str:
    text = f"{_figures(line.quantity, unit, line.amount)} on {statement.number} ({line.kind})"
    earlier = _figures(line.earlier_quantity, unit, line.earlier_amount)
    return f"{text}, after {earlier} on earlier ones" if Decimal(line.earlier_quantity) else text


def _figures(quantity: Decimal | int | str, unit: str, amount: str | None) -> str:
    return _counted(_grouped(quantity), unit) + ("" if amount is None else f", {amount}")


def _counted(figure: str, unit: str) -> str:
    return f"{figure} {unit if figure == '1' else _PLURALS.get(unit, unit)}"


def _in_billed_units(quantity: Decimal, unit: str) -> Fraction:
    return Fraction(quantity) / UNITS_PER_BILLED.get(unit, 1)


def _figure(value: Fraction) -> str:
    """Dots follow a figure that goes on past the digits shown."""
    shown = rounded(value, TRACE_PLACES, "down")
    return _grouped(shown) if shown == value else f"{shown:,f}..."


def _grouped(value: Decimal | int | str) -> str:
    return f"{Decimal(shortest(Decimal(value))):,f}"


def _moment(at: datetime) -> str:
    return at.isoformat(timespec="milliseconds").replace("+00:00", "Z")
