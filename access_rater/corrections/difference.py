"""What a rerating changes."""

from collections import Counter, defaultdict
from decimal import Decimal

from rating.activity import Tally
from rating.end_user.history import TYPES, Fact, fact_of
from rating.increments.summing import Increments
from rating.inputs import SKIP_REASONS, Problem
from rating.outcomes import Rated, Skipped
from rating.totals import Sheet, TotalLine, Totals, add, billable, sum_of_line

_NO_DOLLARS = Decimal("0.00")


class Difference:
    """Events by their new outcome, and the exact sums, which are whole after `finish`."""

    def __init__(self) -> None:
        self.events: Counter[str] = Counter()
        self.sums = Totals()
        self.facts: dict[str, Fact | None] = {}  # of line and service events
        self.touched: defaultdict[tuple[str, str], Tally] = defaultdict(Tally)  # customer, month
        self._removed, self._added = Increments(with_days=False), Increments(with_days=False)

    def add(self, old: Rated | Skipped, new: Rated | Problem) -> None:
        """Counts the change from an old record to its new result.

        A reversal takes back what its charge added, so in the end only current revisions count.
        """
        step, record = 1, None
        if type(old) is Rated:
            step, record = -1 if old.entry == "reversal" else 1, old
            self._removed.add((old,))
        if type(new) is Problem:
            self.events[new.reason] += step
        else:
            self.events["rated"] += step
            (self._added if step > 0 else self._removed).add((new,))
            record = record or new
        if record is not None:
            tally = self.touched[record.customer, record.period]
            tally.count += step
            tally.duration_ms += record.duration_ms or 0
        if old.type in TYPES and old.key:
            if step < 0:
                self.facts.pop(old.key, None)
            else:
                self.facts[old.key] = fact_of(new) if isinstance(new, Rated) else None

    def finish(self) -> None:
        """Completes `sums`. The new charges go in last, so that each line takes their rounding."""
        for sheet, _ in self._removed.sheets():
            for line in sheet.sums:
                line.exact = -line.exact
            self.sums.add([sheet])
        self.sums.add(sheet for sheet, _ in self._added.sheets())
        self._removed, self._added = Increments(with_days=False), Increments(with_days=False)

    @property
    def suspended(self) -> int:
        return sum(
            n for why, n in self.events.items() if why != "rated" and why not in SKIP_REASONS
        )

    @property
    def months(self) -> set[str]:
        return {sheet.period for sheet in self.sums.sheets.values()}

    def by_customer(self, lines: list[TotalLine]) -> list[dict[str, object]]:
        """Returns each changed customer's month before and after, given the `lines` from before."""
        changed = {k: s for k, s in self.sums.sheets.items() if any(x.exact for x in s.sums)}
        before = {(customer, period): _NO_DOLLARS for customer, period, _ in changed}
        after, were = dict(before), defaultdict(list)
        for line in lines:
            if (month := (line.customer, line.period)) in before:
                before[month] += (amount := Decimal(line.amount or 0))
                if (name := (*month, line.office)) in changed:
                    were[name].append(sum_of_line(line))
                else:
                    after[month] += amount
        for name, more in changed.items():
            add(sheet := Sheet(*name, were.pop(name, [])), more.sums)
            after[name[:2]] += sum(billable(total)[1] or 0 for total in sheet.sums if total.exact)
        return [
            {
                "customer": customer,
                "period": period,
                "before": old,
                "after": after[customer, period],
                "difference": after[customer, period] - old,
            }
            for (customer, period), old in sorted(before.items())
        ]
