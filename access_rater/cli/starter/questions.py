"""Asks on a terminal for what the options did not give."""

import re
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import click

from access_rater.cli.starter.own_tariff import Answers, usual_zone
from rating.config.area_codes import STATES
from rating.config.company_file import four_digit_cic, party_id, timezone
from rating.config.files import read_text
from rating.config.sections import one_of, text, whole
from rating.errors import ConfigError


class Checked(click.ParamType):
    """An option or an answer, checked by the reader that the company file will meet."""

    def __init__(self, name: str, read: Callable[[str], Any]) -> None:
        self.name = name
        self._read = read

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        try:
            return self._read(value.strip()) if isinstance(value, str) else value
        except (ValueError, ConfigError) as error:
            self.fail(str(error), param, ctx)


def _sheet(name: str) -> Path | None:
    if name:
        read_text(Path(name))
    return Path(name) if name else None


def _cics(typed: str) -> tuple[str, ...]:
    return tuple(dict.fromkeys(map(four_digit_cic, re.findall(r"[^\s,;]+", typed))))


NAME = Checked("text", text)
STATE = Checked("state", one_of(STATES))
ZONE = Checked("zone", lambda name: timezone(name).key)
OFFICE = Checked("id", party_id)
SHEET = Checked("file", _sheet)
_MILES = Checked("miles", lambda miles: whole(0, 9999)(miles) if miles else None)


def answers_from(given: dict[str, Any], *, asking: bool) -> Answers:
    """Asks for what the options in `given` leave out. Unless `asking`, examples stand in."""

    def answer(key: str, question: str, kind: Checked, default: str | None, example: Any) -> Any:
        if given.get(key) is not None:
            return given[key]
        if not asking:
            return example
        return click.prompt(question, default, type=kind, show_default=bool(default), err=True)

    name = answer("name", "The company's name", NAME, None, "Example Telephone")
    state = answer("state", "Its switch's state, as two letters", STATE, None, "KS")
    zone = usual_zone(state)
    or_new = "rate sheet (Enter writes a blank one)"
    return Answers(
        name=name,
        state=state,
        timezone=answer("timezone", "Its time zone", ZONE, zone, zone),
        office=answer("office", "The switch's id, such as its CLLI code", OFFICE, "MAIN", "MAIN"),
        miles=answer(
            "miles", "Miles to its tandem (Enter if no rate is per mile)", _MILES, "", None
        ),
        rates=answer("rates", f"The federal tariff's {or_new}", SHEET, "", None),
        state_rates=answer("state_rates", f"The {state} tariff's {or_new}", SHEET, "", None),
        carriers=tuple(_carriers()) if asking else (),
    )


def _carriers() -> Iterator[tuple[str, tuple[str, ...]]]:
    question = "A carrier that you bill (Enter when there are no more)"
    while name := click.prompt(question, "", show_default=False, err=True).strip():
        kind = Checked("cics", _cics)
        yield name, click.prompt("  Its CICs", "", type=kind, show_default=False, err=True)
