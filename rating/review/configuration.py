"""Tells of likely slips in the company's files, for a clerk who never runs `check`."""

from collections.abc import Iterator
from datetime import date

from rating.config import Config
from rating.cures import Cure
from rating.review.findings import OpenFinding
from rating.slips import slips_in


def configuration(config: Config, period: str, today: date) -> Iterator[OpenFinding]:
    for slip in slips_in(config, today):
        yield OpenFinding(
            check="configuration",
            period=period,
            message=slip,
            remedy="Correct the file, and rerate. `rates` prints the rates in force.",
            cure=Cure("rerate", period=period),
        )
