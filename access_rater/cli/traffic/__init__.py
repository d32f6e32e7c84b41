"""Invents realistic calls, queries and lines, for the demo and for trials."""

from access_rater.cli.traffic.usage import (
    Document,
    Traffic,
    last_month,
    month_of_times,
    month_of_traffic,
)

__all__ = ["Document", "Traffic", "last_month", "month_of_times", "month_of_traffic"]
