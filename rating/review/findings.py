"""What a review reports."""

import shlex
from collections.abc import Iterable, Iterator
from decimal import Decimal
from fractions import Fraction
from itertools import groupby
from typing import Literal, TypeVar, get_args

from msgspec import Struct, structs

from rating.cures import Cure
from rating.money import CENTS, plain, rounded
from rating.wording import counted

Check = Literal[
    "configuration",
    "stale_prices",
    "missing_days",
    "suspense",
    "skipped_month",
    "uncharged_lines",
    "doubtful_charges",
    "unpriced_minutes",
    "missing_queries",
    "same_call",
    "over_cap",
    "old_usage",
    "factors",
    "volume",
    "access_stimulation",
]
CHECKS: tuple[Check, ...] = get_args(Check)

# These two keep a month's findings within one Kafka record, its manifest.
MAX_PER_CHECK = 40
MAX_TEXT_LENGTH = 400


class Finding(Struct, kw_only=True):
    """One reason to doubt a month's bills. A figure that is not known is null."""

    check: str  # one of CHECKS, to which a later release may add
    period: str
    customer: str | None = None
    office: str | None = None
    source: str | None = None
    message: str
    count: int | None = None  # of the calls, days, lines or items that the message names
    minutes: int | None = None
    amount: str | None = None  # the dollars at stake: negative where the bills are too high
    estimated: bool = False  # the amount rests on an average, and is never billed
    remedy: str
    command: str


class OpenFinding(Finding, kw_only=True):
    """A finding of a review that has just been run. It has its cure, which is never stored."""

    cure: Cure
    command: str = ""

    def __post_init__(self) -> None:
        self.command = command_for(self.cure)

    def stored(self) -> Finding:
        """Returns it as a close keeps it, and as `review` prints it."""
        return Finding(**{name: getattr(self, name) for name in Finding.__struct_fields__})


_F = TypeVar("_F", bound=Finding)


def in_order(findings: Iterable[_F]) -> list[_F | OpenFinding]:
    """Sorts by check, and then the dearest first. Those past a check's limit are summed in one."""
    listed: list[_F | OpenFinding] = []
    for _, of_check in groupby(sorted(findings, key=_rank), key=lambda finding: finding.check):
        listed += (_shortened(finding) for finding in _limited(list(of_check)))
    return listed


def _rank(finding: Finding) -> tuple[int, Decimal, str]:
    return CHECKS.index(finding.check), -abs(Decimal(finding.amount or 0)), finding.message


def _limited(findings: list[_F]) -> Iterator[_F | OpenFinding]:
    if len(findings) <= MAX_PER_CHECK:
        yield from findings
        return
    yield from findings[: MAX_PER_CHECK - 1]
    rest = findings[MAX_PER_CHECK - 1 :]
    amounts = [Decimal(finding.amount) for finding in rest if finding.amount is not None]
    yield OpenFinding(
        check=rest[0].check,
        period=rest[0].period,
        message=f"There are {len(rest):,} smaller findings of this kind.",
        minutes=sum(finding.minutes or 0 for finding in rest) or None,
        amount=cents(sum(amounts, Decimal())) if amounts else None,
        estimated=any(finding.estimated for finding in rest),
        remedy="Mend those above, and review again.",
        cure=Cure("review", period=max(finding.period for finding in rest)),
    )


def _shortened(finding: _F) -> _F:
    if len(finding.message) <= MAX_TEXT_LENGTH:
        return finding
    return structs.replace(finding, message=finding.message[: MAX_TEXT_LENGTH - 3] + "...")


def command_for(cure: Cure) -> str:
    """Returns the cure as a finding's `command`, which is a field of the stored format."""
    line = command(
        "recycle" if cure.action in ("replace", "write-off") else cure.action,
        period=cure.period,
        customer=cure.customer,
        id=cure.id,
        office=cure.office,
        source=cure.source,
        reason=cure.reason,
        since=cure.since.isoformat() if cure.since else None,
        until=cure.until.isoformat() if cure.until else None,
        dry_run=cure.dry_run,
        unbilled="unbilled.jsonl" if cure.lists_unbilled else None,
        replace=cure.action == "replace",
        write_off=cure.action == "write-off",
        note=cure.note,
    )
    return f"{line} FILE" if cure.action == "publish" else line


def command(name: str, **options: str | bool | None) -> str:
    """A line to paste into a shell. `True` gives a bare flag, and `None` leaves the option out."""
    words = ["access-rater", name]
    for option, value in options.items():
        if value:
            words.append("--" + option.replace("_", "-"))
            words += [] if value is True else [value]
    return shlex.join(words)


def cents(amount: Decimal | Fraction) -> str:
    return plain(rounded(Fraction(amount), CENTS))


def dollars(amount: Decimal | Fraction | str) -> str:
    value = rounded(Fraction(amount), CENTS)
    return f"{'-' if value < 0 else ''}${abs(value):,}"


def whole_minutes(duration_ms: int | Decimal | Fraction) -> int:
    return int(rounded(Fraction(duration_ms) / 60_000, 0))


def figures(minutes: int | None, amount: str | None, *, estimated: bool) -> str:
    """Such as `[3,100 minutes, about $4.16]`."""
    known = [counted(minutes, "minute")] if minutes else []
    if amount is not None:
        known.append(("about " if estimated else "") + dollars(amount))
    return f"[{', '.join(known)}]" if known else ""
