"""Checks that each line's statements follow on from each other, and bill what had been rated."""

from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction

from access_rater.audit.arithmetic import figures, price
from access_rater.audit.lines import Evidence
from access_rater.audit.report import Report


def check_chain(evidence: Evidence, report: Report) -> None:
    quantity = amount = Decimal(0)
    for period, line in sorted(evidence.billed, key=lambda billed: billed[0]):
        if (line.earlier_quantity, line.earlier_amount or 0) != (quantity, amount):
            detail = (
                f"the statement of {period} says that {line.earlier_quantity} was billed before, "
                f"for {line.earlier_amount}; earlier statements billed {quantity} for {amount}"
            )
            report.differ("chain", evidence.subject, detail)
        quantity += line.quantity
        amount += line.amount or 0


def check_coverage(evidence: Evidence, closes: Sequence[str], report: Report) -> None:
    """What was rated while a close ran may be on its statements or on the next."""
    for number, period in enumerate(closes):
        if period < evidence.name[1]:
            continue
        lines = [line for billed_in, line in evidence.billed if billed_in <= period]
        quantity = sum((line.quantity for line in lines), Decimal(0))
        amount = sum((line.amount or 0 for line in lines), Decimal(0))
        least, most = _rated_by(evidence, number)
        rate, expected = evidence.name[-1], ""
        for unit, rounding in evidence.rules:
            low, high = figures(least, unit, rate, rounding), figures(most, unit, rate, rounding)
            if rounding.quantity == "none":
                priced = min(low[1], high[1]) <= amount <= max(low[1], high[1])
            else:
                priced = amount == price(Fraction(quantity), rate, rounding)
            if priced and low[0] <= quantity <= high[0]:
                break
            expected = " to ".join(f"{q} for {a}" for q, a in sorted({low, high}))
        else:
            detail = f"statements up to {period} bill {quantity} for {amount}, not {expected}"
            report.differ("billed", evidence.subject, detail)
            return


def _rated_by(evidence: Evidence, close: int) -> tuple[Decimal, Decimal]:
    least = most = Decimal(0)
    for part in evidence.parts:
        if part.timing.surely_billed_by <= close:
            least, most = least + part.exact, most + part.exact
        elif part.timing.perhaps_billed_by <= close:
            if part.exact < 0:
                least += part.exact
            else:
                most += part.exact
    return least, most
