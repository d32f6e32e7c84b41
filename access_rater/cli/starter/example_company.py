"""The invented company that the tutorial bills."""

from importlib import resources
from pathlib import Path

from access_rater.cli.starter.own_tariff import write_new
from rating.errors import ConfigError

_COMPANY_FILE = "carrier.toml"
_WATCHED_FOLDER = "incoming"


def write_example(company_file: Path) -> list[Path]:
    """Writes the company file with its sheets beside it, or nothing if any of them exists."""
    shipped = resources.files("access_rater.cli.starter").joinpath("example").iterdir()
    texts = {each.name: each.read_text(encoding="utf-8") for each in shipped}
    files = {company_file: texts.pop(_COMPANY_FILE)}
    files |= {company_file.with_name(name): texts[name] for name in sorted(texts)}
    if taken := next(filter(Path.exists, files), None):
        raise ConfigError(f"{taken} already exists. Write the example into an empty folder.")
    write_new(files)
    company_file.with_name(_WATCHED_FOLDER).mkdir(exist_ok=True)
    return list(files)
