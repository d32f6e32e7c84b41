"""Days on which an office or a source sent nothing, or far less than usual."""

from collections.abc import Collection, Iterator, Mapping
from datetime import date, timedelta
from decimal import Decimal
from itertools import groupby
from statistics import median_high

from rating.activity import Tally
from rating.calendar import days_of
from rating.company import Company
from rating.cures import Cure
from rating.review.findings import OpenFinding, cents, command_for, whole_minutes
from rating.review.usage import MonthUsage
from rating.wording import counted

# A day is thin under a quarter of the usual. Below this many events a day, that may be chance.
_THIN_BELOW = 4
_LEAST_USUAL = 20
_SATURDAY = 5


def missing_days(
    usage: MonthUsage, period: str, company: Company, sources: Collection[str], today: date
) -> Iterator[OpenFinding]:
    """`sources` are those that should send usage. Only days that have ended count."""
    month = days_of(period)
    days = [month.effective + timedelta(days=n) for n in range(month.until.day)]
    days = [day for day in days if day < today]
    of_offices = _by_sender(usage.by(lambda c: (c.office, c.is_call, c.day)))
    for office in company.offices.values():
        if finding := _finding(f"Office {office.id}", of_offices.get(office.id, {}), days, period):
            finding.office = office.id
            yield finding
    of_sources = _by_sender(usage.by(lambda c: (c.source, c.is_call, c.day) if c.source else None))
    # Where no record names its source, the files were read by a release that did not say.
    for source in sorted({*sources, *of_sources}) if of_sources else ():
        if finding := _finding(f"Source {source}", of_sources.get(source, {}), days, period):
            finding.source, finding.cure = source, Cure("publish", source=source)
            finding.command = command_for(finding.cure)
            yield finding


def _by_sender(tallies: Mapping[tuple[str, bool, date], Tally]) -> dict[str, dict[date, Tally]]:
    """A sender of calls is judged by them alone, so that its queries cannot hide a lost file."""
    send_calls = {sender for sender, is_call, _ in tallies if is_call}
    senders: dict[str, dict[date, Tally]] = {}
    for (sender, is_call, day), tally in tallies.items():
        if is_call or sender not in send_calls:
            senders.setdefault(sender, {})[day] = tally
    return senders


def _finding(
    who: str, sent: Mapping[date, Tally], days: list[date], period: str
) -> OpenFinding | None:
    silent, thin, short = [], [], Tally()
    for day in days:
        usual, found = _usual(sent, day), sent.get(day, Tally())
        if not found.count:
            silent.append(day)
        elif usual.count >= _LEAST_USUAL and found.count * _THIN_BELOW < usual.count:
            thin.append(day)
        else:
            continue
        short.duration_ms += max(usual.duration_ms - found.duration_ms, 0)
        short.amount += max(usual.amount - found.amount, Decimal(0))
    if not silent and not thin:
        return None
    what = [f"nothing on {_listed(silent)}"] if silent else []
    what += [f"under a quarter of its usual on {_listed(thin)}"] if thin else []
    return OpenFinding(
        check="missing_days",
        period=period,
        message=f"{who} sent {', and '.join(what)} of {period}.",
        count=len(silent) + len(thin),
        minutes=whole_minutes(short.duration_ms) if sent else None,
        amount=cents(short.amount) if sent else None,
        estimated=bool(sent),
        remedy="Publish the files of those days. Sending a file again bills nothing twice.",
        cure=Cure("publish"),
    )


def _usual(sent: Mapping[date, Tally], day: date) -> Tally:
    """The middle one of the days that have usage: of weekdays, or of weekends."""
    weekend = day.weekday() >= _SATURDAY
    alike = [tally for other, tally in sent.items() if (other.weekday() >= _SATURDAY) == weekend]
    if not (alike := alike or list(sent.values())):
        return Tally()
    return Tally(
        median_high(tally.count for tally in alike),
        median_high(tally.duration_ms for tally in alike),
        median_high(tally.amount for tally in alike),
    )


def _listed(days: list[date]) -> str:
    return f"{counted(len(days), 'day')} ({spans(days)})"


def spans(days: list[date]) -> str:
    """Days of one month, as `3, 7-9`."""
    runs = groupby(enumerate(days), key=lambda pair: pair[1].day - pair[0])
    numbers = ([day.day for _, day in run] for _, run in runs)
    return ", ".join(f"{span[0]}-{span[-1]}" if span[1:] else str(span[0]) for span in numbers)
