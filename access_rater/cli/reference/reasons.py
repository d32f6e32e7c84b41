"""The page of the reasons for which an event is suspended or skipped."""

from collections.abc import Iterator

from access_rater.cli.reference.markdown import code, prose, table
from access_rater.cli.reference.meanings import SKIPPED, SUSPENDED
from access_rater.history.remedies import remedy_for


def blocks() -> Iterator[str]:
    yield (
        "An event that is not rated is suspended or skipped. Its record has one of these reasons, "
        "and a `message` with the particulars. A month's charge that a close "
        "[leaves out](../end-user.md#what-is-left-out) has reasons of its own."
    )
    yield "## Suspended"
    yield "A suspended event needs a fix, and is not billed until it has one."
    suspended = (
        (code(reason), meaning, remedy.format(usual=prose(remedy_for(reason))))
        for reason, (meaning, remedy) in SUSPENDED.items()
    )
    yield table(("Reason", "Meaning", "Remedy"), suspended)
    yield "## Skipped"
    yield "A skipped event bears no charge, and needs no remedy."
    skipped = ((code(reason), meaning) for reason, meaning in SKIPPED.items())
    yield table(("Reason", "Meaning"), skipped)
