"""Options that `review` and `close` share, and what they mean."""

from collections.abc import Collection, Sequence

import click

from rating.errors import OperatingError
from rating.review.findings import CHECKS, Finding

accept_option = click.option(
    "--accept",
    "accepted",
    multiple=True,
    type=click.Choice(CHECKS, case_sensitive=False),
    metavar="CHECK",
    help="Findings of this check, such as over_cap, are shown and stop nothing. Repeatable.",
)


def refuse_unaccepted(findings: Sequence[Finding], accepted: Collection[str], outcome: str) -> None:
    if checks := dict.fromkeys(f.check for f in findings if f.check not in accepted):
        flags = " ".join(f"--accept {check}" for check in checks)
        raise OperatingError(f"{outcome} Mend the findings above, or give {flags}.")
