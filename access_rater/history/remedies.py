"""Says what mends the suspense items of each reason."""

from collections.abc import Iterable

from rating.cures import COMMAND_WORDS, Words
from rating.rate_card.remedies import no_rate_remedy

_MEND_OR_RESEND = (
    "If its [sources] settings are at fault, mend them, then {recycle}, which reads its file "
    "again. Otherwise send a corrected event, then {write_this_off}."
)
_REMEDIES = {
    "held": "`recycle --reason held` bills it. Add `--write-off` to drop it instead.",
    "duration_disagrees": "Mend the zone or the unit in its source, then {recycle}.",
    "unknown_office": "Add the office to the company file, then {recycle}.",
    "unknown_customer": "Give the CIC or trunk group to a customer, or mend its source, then "
    "{recycle}.",
    "conflict": "`recycle --replace` accepts this copy; `recycle --write-off` keeps the first.",
    "future_dated": "Check the switch's clock. {recycling} rates it once its day has come.",
    "too_old": "Its month's duplicates are no longer known, so it can only be written off.",
    "too_long": "If the call is real, raise the tariff's max_hours, then {recycle}.",
    "internal_error": "Report it as a bug, and {recycle} with the release that mends it.",
}


def remedy_for(reason: str, messages: Iterable[str] = (), words: Words = COMMAND_WORDS) -> str:
    """Returns the remedy in a front end's words. The items' `messages` tell causes apart."""
    if reason == "no_rate":
        return no_rate_remedy(messages, words)
    return words.fill(_REMEDIES.get(reason, _MEND_OR_RESEND))
