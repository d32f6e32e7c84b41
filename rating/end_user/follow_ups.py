"""What a service event leads to once its month is known: FUSF, credits and the minimum period."""

from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Iterable, Mapping
from datetime import datetime, timedelta
from decimal import Decimal
from operator import attrgetter

from msgspec import structs

from rating.calendar import period_of
from rating.config import Config
from rating.end_user import services
from rating.end_user.accepting import carrier_as_account, tariff_named
from rating.end_user.charges import Entry, Item
from rating.end_user.days import Days, Month
from rating.end_user.fusf import exempt_days, factor_on
from rating.end_user.history import Fact
from rating.end_user.inventory import Stretch
from rating.end_user.ledger import Ledger
from rating.end_user.minutes import Minutes
from rating.end_user.recurring import LinePricer, line_items
from rating.end_user.services import Order
from rating.events import LineEvent, Service
from rating.inputs import Problem
from rating.money import negated
from rating.outcomes import Share

_line = attrgetter("terms.line")


class FollowUps:
    """Takes a month's service events in the order of their times."""

    def __init__(
        self,
        config: Config,
        month: Month,
        lines: Mapping[str, list[Stretch]],
        minutes: Minutes,
        pricer: LinePricer,
        ledger: Ledger,
    ) -> None:
        self._config, self._month = config, month
        self._lines, self._minutes = lines, minutes
        self._pricer, self._ledger = pricer, ledger
        self._minutes_counted: Counter[tuple[str, str, str]] = Counter()
        self._out_until: dict[tuple[str | None, str | None], datetime] = {}

    def note_earlier(self, event: Service) -> None:
        """An interruption of an earlier month may run into this one."""
        if event.until is not None:
            line = event.account, event.line
            self._out_until[line] = max(event.until, self._out_until.get(line, event.until))

    def follow(self, fact: Fact) -> None:
        event = fact.event
        assert isinstance(event, Service)
        tariff = tariff_named(event.tariff, self._config)
        day = self._month.day_of(event.at)
        order = tariff if isinstance(tariff, Problem) else services.order_of(event, tariff, day)
        problem = carrier_as_account(event.account, self._config) or (
            order if isinstance(order, Problem) else self._follow(order, fact)
        )
        if problem:
            why = Problem(problem.reason, f"{event.charge} {event.id!r}: {problem.message}")
            self._ledger.leave_out(fact.customer, event.line, why)

    def _follow(self, order: Order, fact: Fact) -> Problem | None:
        self._add_to_fusf_base(order, fact.customer, fact.shares)
        if order.element.rule == "interruption":
            return self._credit_interruption(order, fact.customer)
        if order.element.rule == "minimum-period":
            return self._charge_minimum(order, fact.customer)
        problem = self._charge_flat_fusf(order, fact.customer)
        if order.element.rule == "presubscription" and order.event.reason == "unauthorized":
            problem = self._charge_flat_fusf(services.restoral_of(order), fact.customer) or problem
            problem = self._refund_change(order) or problem
        return problem

    def _charge_flat_fusf(self, order: Order, payer: str) -> Problem | None:
        """A carrier that pays for a change pays this too (t583 4.6(J)(3))."""
        if not order.element.flat_fusf or self._is_exempt(order, payer):
            return None
        if isinstance(cell := services.cell_for(order, order.element.flat_fusf), Problem):
            return cell
        if cell.rate != "none":
            item = services.item_of(order, cell)
            self._enter(order, payer, structs.replace(item, element=f"fusf-{item.element}"))
        return None

    def _refund_change(self, order: Order) -> Problem | None:
        """The end user gets back what it was billed for a change that it never asked for."""
        account, disputed = order.event.account, order._replace(day=order.event.since or order.day)
        if account is None:
            return None
        if isinstance(cell := services.cell_for(disputed, order.element.rates), Problem):
            return cell
        if cell.rate != "none":
            item = services.item_of(order, cell)
            name, rate = f"{item.element}-credit", negated(item.rate)
            credit = structs.replace(item, element=name, rate=rate)
            self._enter(order, account, credit)
            self._add_to_fusf_base(order, account, [credit])
        return None

    def _credit_interruption(self, order: Order, account: str) -> Problem | None:
        """Days of what the line itself paid on the day of the notice."""
        event, month, tariff = order.event, self._month, order.tariff
        overlaps = event.at < self._out_until.get((account, event.line), event.at)
        self.note_earlier(event)
        if overlaps:
            return Problem("impossible_history", "it begins before an earlier one has ended")
        today = self._today(order)
        stretch = next((s for s in self._stretches(account, event.line) if s.days & today), None)
        if stretch is None or tariff_named(stretch.terms.tariff, self._config) is not tariff:
            return Problem("impossible_history", f"the line is not in service under {tariff.name}")
        that_day = structs.replace(stretch, days=today, whole_month=False)
        (case,) = self._pricer.cases(that_day, tariff)
        paid = line_items(tariff.schedule.monthly[order.element.credits or ""], case, tariff, month)
        if isinstance(paid, Problem):
            return paid
        if isinstance(cell := services.cell_for(order, order.element.rates), Problem):
            return cell
        if rate := sum((Decimal(item.rate) for item in paid), Decimal()):
            days = paid[0].quantity * services.days_interrupted(event)
            credit = order.item(cell, f"{event.charge}-credit", -rate, days, "day")
            note = f"out of service for {event.until and event.until - event.at}"
            self._enter(order, account, structs.replace(credit, note=note))
            self._add_to_fusf_base(order, account, [credit])
        return None

    def _charge_minimum(self, order: Order, carrier: str) -> Problem | None:
        """Minutes billed in the service's months count toward its minimum, each only once."""
        if isinstance(terms := services.minute_rate(order, self._config), Problem):
            return terms
        if isinstance(cell := services.cell_for(order, order.element.rates), Problem):
            return cell
        service = carrier, terms.office, terms.element
        periods = {period_of(order.event.since or order.day), terms.period}
        billed = int(sum(self._minutes.get((carrier, p, *service[1:]), 0) for p in periods))
        minimum = order.element.minutes * int(order.event.quantity)
        counted = min(minimum, max(billed - self._minutes_counted[service], 0))
        self._minutes_counted[service] += counted
        if counted < minimum:
            rate, owed = Decimal(terms.rate), Decimal(minimum - counted)
            item = order.item(cell, order.element.name, rate, owed, "minute")
            note = f"{minimum:,} less {counted:,} billed as {terms.element} at {terms.office}"
            self._enter(order, carrier, structs.replace(item, note=note))
        return None

    def _enter(self, order: Order, payer: str, item: Item) -> None:
        event = order.event
        self._ledger.enter(payer, Entry(order.tariff.name, (item,), event.line, service=event.id))

    def _add_to_fusf_base(self, order: Order, payer: str, charges: Iterable[Item | Share]) -> None:
        liable = payer == order.event.account or order.tariff.schedule.fusf.carriers
        if order.element.bears_fusf and liable and not self._is_exempt(order, payer):
            factor = factor_on(order.day, order.tariff, self._config)
            self._ledger.add_to_fusf_base(payer, factor, charges)

    def _is_exempt(self, order: Order, payer: str) -> bool:
        """An event that names no line is exempt where all of its account's lines are."""
        today, rules = self._today(order), order.tariff.schedule.fusf
        stretches = self._stretches(payer, order.event.line)
        lines: list[LineEvent | None] = [s.terms for s in stretches if s.days & today]
        lines = lines or [s.terms for s in stretches] or [None]
        return all(exempt_days(payer, x, rules, self._config, self._month) & today for x in lines)

    def _stretches(self, account: str, line: str | None) -> list[Stretch]:
        stretches = self._lines.get(account, [])  # in the order of their lines
        if line is None:
            return stretches
        first, end = (find(stretches, line, key=_line) for find in (bisect_left, bisect_right))
        return stretches[first:end]

    def _today(self, order: Order) -> Days:
        return self._month.since(order.day) & ~self._month.since(order.day + timedelta(days=1))
