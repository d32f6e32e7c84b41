"""Puts a configuration together from its files, or from their stored texts."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import TypeVar

from rating.bills.taxes import TaxRate
from rating.caps.periods import Caps
from rating.company import Company
from rating.config.area_codes import STATES, read_built_in, read_nanpa_report, report_warnings
from rating.config.caps_file import read_caps
from rating.config.company_file import COMPANY_KEYS, read_company
from rating.config.end_user_settings import read_settings
from rating.config.facilities import read_facilities
from rating.config.files import (
    BUILT_IN,
    COMPANY_FILE,
    Files,
    content_hash,
    read_from_disk,
)
from rating.config.mistakes import gathering, note, noted, noting, warn
from rating.config.named_tariffs import end_user_tariffs, named_tariff
from rating.config.receivables import read_receivables
from rating.config.sections import Section, text, whole
from rating.config.spreadsheets import named_file
from rating.config.tariff_file import read_tariff
from rating.config.taxes import read_taxes
from rating.editions import LATEST, Edition
from rating.end_user.schedule import Settings
from rating.facilities.facility import Facility
from rating.measuring import Measurement
from rating.receivables.settings import Receivables
from rating.tariff import Tariff

T = TypeVar("T")


@dataclass(frozen=True, slots=True)
class Config:
    hash: str
    texts: Mapping[str, str]  # every file that it was read from, built-in ones too
    company: Company
    tariff: Tariff
    measurement: Measurement
    intrastate_tariffs: Mapping[str, Tariff]
    tariffs: Mapping[str, Tariff]  # all that a line or service event may name, in lower case
    end_user: Settings
    area_codes: Mapping[str, str]
    sources: Mapping[str, Section]  # left to the file readers
    taxes: tuple[TaxRate, ...] = ()
    edition: Edition = LATEST
    caps: tuple[Caps, ...] = ()
    receivables: Receivables | None = None
    warnings: tuple[str, ...] = ()  # about files that were read all the same
    facilities: Mapping[str, tuple[Facility, ...]] = field(default_factory=dict)  # by customer


def load_config(path: Path, check: Callable[[Config], None] | None = None) -> Config:
    """Raises one error with every mistake, and with those that `check` notes."""
    return _read(Files(partial(read_from_disk, path)), str(path), check)


def restore_config(texts: Mapping[str, str]) -> Config:
    """The configuration that `texts` was taken from, whatever is built in today."""
    return _read(Files(texts.__getitem__), "stored configuration")


def _read(files: Files, name: str, check: Callable[[Config], None] | None = None) -> Config:
    def text_of(file: str) -> str:
        return files.texts.get(COMPANY_FILE if file == name else file, "")

    with gathering(text_of) as notes:
        config = _assembled(Section.parse(files.read(COMPANY_FILE), name), files)
        if check:
            check(config)
    return replace(config, warnings=tuple(notes.warnings))


def _assembled(root: Section, files: Files) -> Config:
    """A part that has a mistake is left empty, so that the other parts are checked."""
    root.allow(
        "version",
        "company",
        "offices",
        "customers",
        "usf_factors",
        "intrastate_tariffs",
        "sources",
        "tariffs",
        "end_user",
        "taxes",
        "receivables",
    )
    head, nothing = root.table("company").allow(*COMPANY_KEYS), Section({}, root.file)
    before = noted()
    tariff = _or(None, partial(named_tariff, files, head, "tariff", root, measures=True))
    if tariff and tariff.measurement is None:
        note(head.error("tariff", f"{tariff.name} has no [measurement], so it cannot time calls"))
    tariff = tariff or read_tariff(Section({"tariff": {"name": "the tariff"}}, ""), nothing)
    by_state = root.table("intrastate_tariffs").allow(*STATES)
    intrastate = {
        state: found
        for state in by_state.values
        if (found := _or(None, partial(named_tariff, files, by_state, state, root)))
    }
    area_codes: dict[str, str] = _or({}, partial(_area_codes, head, files))
    tariffs = end_user_tariffs(files, root, tariff)
    every_tariff = [*tariffs.values(), *intrastate.values()]
    if noted() == before:
        root.table("tariffs").allow(*(each.name for each in every_tariff))
    company = read_company(root, tariff, files, intrastate)
    edition = _edition(files)
    caps = () if edition is Edition.FIRST else read_caps(_built_in(files, "federal-caps.toml"))
    return Config(
        hash=content_hash(files.texts),
        texts=files.texts,
        company=company,
        tariff=tariff,
        measurement=tariff.measurement or Measurement("", {}, True, 1),
        intrastate_tariffs=intrastate,
        tariffs=tariffs,
        end_user=_or(read_settings(nothing), partial(read_settings, root.table("end_user"))),
        area_codes=area_codes,
        sources=root.named("sources"),
        taxes=read_taxes(root, every_tariff),
        edition=edition,
        caps=caps,
        receivables=_or(None, partial(read_receivables, root)),
        facilities=_or({}, partial(read_facilities, root, company, tariff)),
    )


def _or(stand_in: T, read: Callable[[], T]) -> T:
    with noting():
        return read()
    return stand_in


def _area_codes(head: Section, files: Files) -> dict[str, str]:
    if (report := head.maybe("area_codes", text)) is None:
        return read_built_in(files.read(f"{BUILT_IN}area-codes.toml"))
    table = named_file(files, head, "area_codes", report)
    for warning in report_warnings(table, report):
        warn(warning)
    return read_nanpa_report(table, report)


def _built_in(files: Files, name: str) -> Section:
    return Section.parse(files.read(BUILT_IN + name), name)


def _edition(files: Files) -> Edition:
    try:
        readings = _built_in(files, "readings.toml")
    except KeyError:
        return Edition.FIRST
    if (number := readings.need("edition", whole(1, 10**6))) > LATEST:
        raise readings.error("edition", f"this release knows up to {LATEST}: upgrade it")
    return Edition(number)
