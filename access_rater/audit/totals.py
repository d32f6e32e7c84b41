"""Checks that a total line is the exact sum of its rated shares, rounded by the rule."""

from decimal import Decimal

from access_rater.audit.arithmetic import figures
from access_rater.audit.lines import Evidence
from access_rater.audit.report import Report


def check_total(evidence: Evidence, report: Report) -> None:
    line = evidence.total
    summed = [part.exact for part in evidence.parts if part.timing.in_totals]
    exact = sum(summed, Decimal(0))
    if line is None:
        if summed:
            detail = f"shares of {exact:f} were rated, but the line was never published"
            report.differ("total", evidence.subject, detail)
        return
    report.total_lines += 1
    report.amount += line.amount or 0
    right = [figures(exact, unit, line.rate, rounding) for unit, rounding in evidence.rules]
    priced_as_filed = (line.rate is None) == (line.amount is None)
    if line.exact_quantity != exact:
        detail = f"its exact quantity is {line.exact_quantity:f}; the shares add up to {exact:f}"
        report.differ("total", evidence.subject, detail)
    elif (line.quantity, line.amount or 0) not in right or not priced_as_filed:
        quantity, amount = right[0]
        detail = (
            f"it shows {line.quantity} for {line.amount}; the rule gives {quantity} for {amount}"
        )
        report.differ("rounding", evidence.subject, detail)
