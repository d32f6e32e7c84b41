"""Toll-free usage that the close would bill above the FCC's caps."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from decimal import Decimal

from rating.caps.excess import Excess, excess_over_caps, summary
from rating.config import Config
from rating.cures import Cure
from rating.review.findings import OpenFinding, cents
from rating.totals import Sheet, total_line


def over_cap(unbilled: Iterable[Sheet], config: Config) -> Iterator[OpenFinding]:
    """A contract rate above a cap is no finding, since carriers may agree to one."""
    lines = (total_line(sheet, line) for sheet in unbilled for line in sheet.sums)
    months: defaultdict[str, list[Excess]] = defaultdict(list)
    for excess in excess_over_caps(lines, config):
        if not excess.by_contract:
            months[excess.line.period].append(excess)
    for period, excesses in months.items():
        yield OpenFinding(
            check="over_cap",
            period=period,
            message=summary(excesses),
            count=len(excesses),
            amount=cents(-sum((excess.amount for excess in excesses), Decimal())),
            remedy="It was rated before federal_caps was set. Rerate it."
            if config.company.federal_caps
            else "Set federal_caps = true under [company], and rerate.",
            cure=Cure("rerate", period=period),
        )
