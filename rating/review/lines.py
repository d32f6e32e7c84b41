"""Subscribers' lines that the close would not charge."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from decimal import Decimal

from rating.calendar import period_after, period_of
from rating.config import Config
from rating.cures import Cure
from rating.end_user.accepting import tariff_named
from rating.end_user.charges import Caution, Gap, MonthlyCharge, shares_of, traced
from rating.end_user.classes import is_exempt
from rating.end_user.days import Month
from rating.end_user.history import History
from rating.end_user.inventory import stretches_of
from rating.events import LineEvent
from rating.inputs import Problem
from rating.review.findings import OpenFinding, cents
from rating.wording import counted

_EXAMPLES = 3

Charges = Iterable[MonthlyCharge | Gap | Caution]


@dataclass(slots=True)
class _Group:
    count: int = 0
    examples: list[str] = field(default_factory=list)

    def add(self, account: str, line: str | None) -> None:
        self.count += 1
        if self.count <= _EXAMPLES:
            self.examples.append(account if line is None else f"{account} line {line}")

    def __str__(self) -> str:
        more = f" and {self.count - _EXAMPLES:,} more" if self.count > _EXAMPLES else ""
        return ", ".join(self.examples) + more


def uncharged_lines(
    history: History, charges: Charges, period: str, config: Config
) -> Iterator[OpenFinding]:
    """Lines with no charge that their tariff does not exempt, and charges left out or in doubt."""
    accounted: set[tuple[str, str | None]] = set()
    gaps: defaultdict[str, _Group] = defaultdict(_Group)
    doubts: defaultdict[str, _Group] = defaultdict(_Group)
    for found in charges:
        if isinstance(found, Caution):
            doubts[found.message].add(found.customer or "all customers", found.line)
        elif isinstance(found, Gap):
            accounted.add((found.customer, found.line))
            cause = found.reason if found.reason == "impossible_history" else found.message
            gaps[cause].add(found.customer, found.line)
        else:
            accounted.update(
                (e.account or found.customer, e.line) for e in found.entries if e.items
            )
    for cause, group in gaps.items():
        yield OpenFinding(
            check="uncharged_lines",
            period=period,
            message=f"The monthly charges leave something out in {counted(group.count, 'place')}: "
            f"{cause} ({group}).",
            count=group.count,
            remedy="Mend the company file or the lines' events. This command lists every place.",
            cure=Cure("close", period=period, dry_run=True, lists_unbilled=True),
        )
    for doubt, group in doubts.items():
        yield OpenFinding(
            check="doubtful_charges",
            period=period,
            message=f"A monthly charge may be wrong: {doubt} ({group}).",
            count=group.count,
            remedy="Mend the company file or the events, and see the charges.",
            cure=Cure("close", period=period, dry_run=True),
        )
    kinds: defaultdict[tuple[str, str], _Group] = defaultdict(_Group)
    for line, tariff in _chargeable(history, period, config):
        if (line.account, line.line) not in accounted:
            accounted.add((line.account, line.line))
            kinds[tariff, line.kind or ""].add(line.account, line.line)
    for (tariff, kind), group in kinds.items():
        yield OpenFinding(
            check="uncharged_lines",
            period=period,
            message=f"{tariff} charges nothing for {counted(group.count, f'{kind} line')} "
            f"({group}).",
            count=group.count,
            remedy="Give the tariff a rate for their class, or list the kind as exempt; or correct "
            "the lines' kind. Then see the charges.",
            cure=Cure("close", period=period, dry_run=True),
        )


def _chargeable(history: History, period: str, config: Config) -> Iterator[tuple[LineEvent, str]]:
    month = Month(period, config.company.timezone)
    for events in history.lines.values():
        for stretch in stretches_of(events, month, []):
            tariff = tariff_named(stretch.terms.tariff, config)
            if not isinstance(tariff, Problem) and not is_exempt(stretch.terms, tariff.schedule):
                yield stretch.terms, tariff.name


def skipped_line_months(
    history: History, last_closed: str, period: str, config: Config
) -> tuple[str, str] | None:
    """The first and last of the earlier months whose lines have had no close."""
    zone = config.company.timezone
    connected = (event.at for events in history.lines.values() for event in events)
    if (first_at := min(connected, default=None)) is None:
        return None
    after_close = period_after(last_closed, 1) if last_closed else ""
    first = max(
        period_of(first_at.astimezone(zone)), after_close, config.end_user.first_month or ""
    )
    return (first, period_after(period, -1)) if first < period else None


def skipped_lines(
    months: tuple[str, str], charges: Charges, period: str, *, dropped: bool
) -> Iterator[OpenFinding]:
    """`charges` are those of the last of the months."""
    first, last = months
    amount, lines = Decimal(0), 0
    for charge in charges:
        if isinstance(charge, MonthlyCharge):
            amount += Decimal(traced(shares_of(i for e in charge.entries for i in e.items)))
            lines += len({entry.line for entry in charge.entries} - {None})
    if not lines and first == last:
        return
    when = f"in {first}" if first == last else f"from {first} to {last}"
    fate = (
        f"A first close of {period} drops their charges for that time."
        if dropped
        else f"Closing {period} bills their charges late, with its own."
    )
    yield OpenFinding(
        check="skipped_month",
        period=last,
        message=f"Lines were in service {when}, which has never been closed. {fate} "
        f"The amount is {last}'s.",
        count=lines,
        amount=cents(amount),
        remedy="Close the months in order. If that time was billed elsewhere, set "
        f'first_month = "{period}" under [end_user].',
        cure=Cure("close", period=first),
    )
