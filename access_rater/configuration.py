"""Loads a company file, with every check that a command or a worker needs."""

from importlib import resources
from pathlib import Path

from access_rater.sources import check_sources
from rating.config import Config, load_config


def load(path: Path) -> Config:
    config = load_config(path)
    check_sources(config)
    return config


def starter_file() -> str:
    return (resources.files("access_rater") / "data" / "carrier.toml").read_text(encoding="utf-8")
