"""Puts notices and remedies in the console's words, which name no command."""

from collections.abc import Iterable

from access_rater.history.remedies import remedy_for
from rating.cures import Action, Words
from rating.notices import Notice
from rating.review.findings import OpenFinding

_WORDS = Words(
    recycle="recycle",
    recycling="Recycling",
    write_this_off="write this one off",
    with_pay="under Accounts",
)
_DOING: dict[Action, str] = {"rerate": "Rerating", "close": "Closing", "review": "Reviewing"}

# These stand in place of remedies that speak of a command's options.
_BY_REASON = {
    "held": "These wait for a person to decide. Recycle them to bill them, or write them off.",
    "conflict": "Each has the id of an earlier record, but differs from it. Replace bills this "
    "copy instead of the first. Write off keeps the first.",
}
_BY_CHECK = {
    "configuration": "Correct the file, and rerate. The Rates page shows the rates in force.",
    "uncharged_lines": "Give the tariff a rate for these lines, or correct them in your sheet of "
    "subscribers and send it in again.",
    "same_call": "Void one copy of each call, and let only one source record this traffic. To void "
    "a whole file, use Void under Mend.",
    "old_usage": "If the dates are wrong, mend the switch's clock. Void what you will not collect.",
}


def advice_for_reason(reason: str, messages: Iterable[str] = ()) -> str:
    """Says what mends the suspense items that have this reason and these messages."""
    return _BY_REASON.get(reason) or remedy_for(reason, messages, _WORDS)


def advice_for_finding(finding: OpenFinding) -> str:
    if reason := finding.cure.reason:
        return advice_for_reason(reason, [finding.cure.cause or ""])
    return _BY_CHECK.get(finding.check, finding.remedy)


def lines_of(notice: Notice) -> list[str]:
    """Returns the notice as a job lists it."""
    text = notice.text
    if cure := notice.cure:
        parts = text, _DOING.get(cure.action, cure.action.title()), cure.period, notice.cure_effect
        text = " ".join(filter(None, parts))
    return [text, *(f"  {detail}" for detail in notice.details)]
