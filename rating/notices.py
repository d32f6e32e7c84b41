"""Warnings and remarks as values. Only a front end decides how to show one."""

from collections.abc import Callable
from dataclasses import dataclass

from rating.cures import Cure


@dataclass(frozen=True, slots=True)
class Notice:
    """Something that a person should know about the work that is being done."""

    text: str
    details: tuple[str, ...] = ()  # a line each, listed under the text
    is_warning: bool = False
    cure: Cure | None = None
    cure_effect: str = ""  # ends the sentence that a front end begins with its name for the cure


# It is called as each notice arises, so that work which then fails has still said all that it knew.
Notify = Callable[[Notice], None]


def warning(text: str) -> Notice:
    return Notice(text, is_warning=True)
