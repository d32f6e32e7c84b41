"""What mends an item that is suspended as `no_rate`. The reason has several causes."""

from collections.abc import Iterable

from rating.cures import COMMAND_WORDS, Words

_BY_CAUSE = {
    "has no transport_miles": "Give the office its transport_miles, then {recycle}.",
    "a payment is no charge": "Record the payment {with_pay}, then {write_this_off}.",
    "has no charge": "Correct the charge's name, or add the charge to the tariff and {recycle}.",
    "needs a suspension_percent": "Send the suspend event again with its suspension_percent.",
}
_ADD_THE_RATE = "Add the rate to the tariff, or a contract rate, then {recycle}."
_CAUSE_UNKNOWN = (
    "Add the rate or the office's transport_miles, as the message says, then {recycle}."
)


def no_rate_remedy(messages: Iterable[str], words: Words = COMMAND_WORDS) -> str:
    """Returns one sentence for each cause among the items' messages."""
    remedies = (
        next((remedy for sign, remedy in _BY_CAUSE.items() if sign in message), _ADD_THE_RATE)
        for message in messages
    )
    return words.fill(" ".join(dict.fromkeys(remedies)) or _CAUSE_UNKNOWN)
