"""Compares two sets of files that record the same traffic. It needs no broker."""

from access_rater.intake.comparison.comparing import Comparison, compare
from access_rater.intake.comparison.remarks import remarks_on
from access_rater.intake.comparison.sides import Side

__all__ = ["Comparison", "Side", "compare", "remarks_on"]
