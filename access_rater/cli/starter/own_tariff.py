"""Writes a company file, and a rate sheet for each tariff that has none yet."""

import json
import os
import re
from dataclasses import dataclass
from importlib import resources
from pathlib import Path

import jinja2

from rating.errors import ConfigError

_FILES = resources.files("access_rater.cli.starter")
# The zone of most of each state. The others are on Eastern time.
_ZONES = {
    "America/Chicago": "AL AR IA IL KS LA MN MO MS ND NE OK SD TN TX WI",
    "America/Denver": "CO ID MT NM UT WY",
    "America/Phoenix": "AZ",
    "America/Los_Angeles": "CA NV OR WA",
    "America/Anchorage": "AK",
    "America/Puerto_Rico": "PR VI",
    "Pacific/Honolulu": "HI",
    "Pacific/Guam": "GU MP",
    "Pacific/Pago_Pago": "AS",
}


@dataclass(frozen=True, slots=True)
class Answers:
    name: str
    state: str
    timezone: str
    office: str
    miles: int | None = None
    rates: Path | None = None  # a sheet that the company already has
    state_rates: Path | None = None
    carriers: tuple[tuple[str, tuple[str, ...]], ...] = ()  # each one's name and CICs


def usual_zone(state: str) -> str:
    zones = (zone for zone, states in _ZONES.items() if state in states.split())
    return next(zones, "America/New_York")


def first_files(target: Path, answers: Answers) -> dict[Path, str]:
    """Returns each new file's text, the company's first. A sheet that exists is used as it is."""
    federal = answers.rates or target.with_name("federal-rates.csv")
    intrastate = answers.state_rates or target.with_name(f"{answers.state.lower()}-rates.csv")
    templates = jinja2.Environment(trim_blocks=True, keep_trailing_newline=True)
    templates.filters |= {"quoted": _quoted, "key": _key}
    files = {
        target: templates.from_string(_text("carrier.toml.j2")).render(
            answers=answers,
            federal=_beside(target, federal),
            intrastate=_beside(target, intrastate),
            customers=_customers(answers),
        )
    }
    if not answers.rates and not federal.exists():
        files[federal] = _text("rates.csv") + _text("federal-only.csv")
    if not answers.state_rates and not intrastate.exists():
        files[intrastate] = _text("rates.csv")
    return files


def write_new(files: dict[Path, str]) -> None:
    for path, text in files.items():
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            with path.open("x", encoding="utf-8") as out:
                out.write(text)
        except FileExistsError:
            raise ConfigError(f"{path} already exists. Name another file.") from None


def _customers(answers: Answers) -> list[tuple[str, str, tuple[str, ...]]]:
    """A carrier's id is the first word of its name, and a number if another has that."""
    customers: dict[str, tuple[str, str, tuple[str, ...]]] = {}
    for number, (name, cics) in enumerate(answers.carriers, 1):
        word = re.sub(r"\W", "", name.split()[0].upper())[:50] or "CARRIER"
        own = f"{word}-{number}" if word in customers else word
        customers[own] = own, name, cics
    return list(customers.values())


def _beside(company_file: Path, sheet: Path) -> str:
    return Path(os.path.relpath(sheet, company_file.parent)).as_posix()


def _text(name: str) -> str:
    return _FILES.joinpath(name).read_text(encoding="utf-8")


def _quoted(value: object) -> str:
    """Returns the value as TOML, which writes texts and lists as JSON does."""
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "")


def _key(name: str) -> str:
    return name if re.fullmatch(r"[A-Za-z0-9_-]+", name) else _quoted(name)
