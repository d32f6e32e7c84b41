"""Loads a company file, with every check that a command or a worker needs."""

from importlib import resources
from pathlib import Path

from access_rater.sources import check_sources
from rating.config import Config, load_config
from rating.config.files import BUILT_IN, read_from_disk
from rating.errors import ConfigError


def load(path: Path) -> Config:
    return load_config(path, check_sources)


def is_current(config: Config, path: Path) -> bool:
    """Whether the company file, and each file that it names, still reads as it did."""
    try:
        return all(
            name.startswith(BUILT_IN) or read_from_disk(path, name) == text
            for name, text in config.texts.items()
        )
    except ConfigError:
        return False


def starter_file() -> str:
    return (resources.files("access_rater") / "data" / "carrier.toml").read_text(encoding="utf-8")
