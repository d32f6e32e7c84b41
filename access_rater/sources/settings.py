"""A `[sources.<id>]` table of the company file: how one switch's files are read."""

from dataclasses import dataclass

from rating.config import Config
from rating.config.sections import one_of
from rating.errors import ConfigError


@dataclass(frozen=True, slots=True)
class Source:
    format: str


def source_named(config: Config, name: str | None) -> Source | None:
    if name is None:
        return None
    try:
        section = config.sources[one_of(config.sources)(name)]
    except ValueError as error:
        raise ConfigError(f"--source: {error}") from None
    return Source(section.need("format", one_of(["json"])))
