"""A rate sheet's headings and cells as clerks spell them. What has two readings is refused."""

import re
from decimal import Decimal
from unicodedata import combining, normalize

from rating.config.columns import Field, Several
from rating.config.tables import column_name, key_for
from rating.figures import SHEET_PERCENT, SHEET_RATE, read_figure
from rating.money import plain, shortest

# The headings that each field may go under, besides its own name.
_OTHER_HEADINGS = {
    "element": "rate_element",
    "component": "class rate_component",
    "rate": "price dollars rate_usd rate_dollars rate_in_dollars rate_per_minute",
    "unit": "units",
    "from": "effective effective_date effective_from from_date start start_date",
    "until": "to through thru end end_date effective_to",
    "section": "tariff_section sec",
    "states": "state",
    "area": "",
    "zone": "",
    "provided_via": "",
    "per_mile": "permile",
    "meet_point": "",
    "end_office": "",
}
FIELDS = tuple(
    Field(name, (name, *others.split()), Several.MUST_AGREE)
    for name, others in _OTHER_HEADINGS.items()
)
_YES, _NO = ("yes", "y", "true", "x", "1", "✓", "✔"), ("no", "n", "false", "0", "-")
_UNIT_WORDS = {
    "minute": "minute minutes min mou access",
    "query": "query queries dip",
    "mile": "mile miles",
    "month": "month monthly mo line",
    "each": "each occurrence order",
}


def spelled_out(title: str) -> str:
    """Returns a title's heading. `Rate ¢` is `rate_cents`, so that it is not taken for dollars."""
    return column_name(title.replace("¢", " cents"))


def heading(title: str) -> str:
    """Returns the field that a title stands for, or else its own heading."""
    return key_for(spelled_out(title), FIELDS)


def yes_or_no(cell: str) -> bool:
    if cell.lower() not in _YES + _NO:
        raise ValueError(f"must be yes, no or blank, not {cell!r}. A figure goes under Rate")
    return cell.lower() in _YES


def units(cell: str) -> set[str]:
    """`per access minute per mile` is a minute and a mile."""
    found = set()
    for word in re.findall(r"\w+", cell.lower()):
        unit = next((unit for unit, words in _UNIT_WORDS.items() if word in words.split()), None)
        if unit is None and word not in ("per", "a", "of", "use"):
            raise ValueError(f"{cell!r} is no unit such as per minute, per query or per month")
        found.add(unit)
    return {unit for unit in found if unit}


def figure_and_unit(cell: str) -> tuple[str, str]:
    """Splits a cell such as `$0.0011 per minute`. The unit is empty if the cell has none."""
    found = re.fullmatch(r"(.*?[0-9%¢s]) ?(?:/|\bper |\ba )(.*)", cell, re.IGNORECASE)
    return (found[1], found[2]) if found else (cell, "")


def dollars(cell: str) -> str:
    """`$0.0011`, `0,0011`, `1.1E-03` and `0.11¢` are all `0.0011`."""
    if (figure := read_figure(cell, SHEET_RATE)) is None:
        raise ValueError(
            f"{cell!r} is not dollars such as 0.0011, with up to 12 decimals. "
            "Write 0 for no charge, or leave it blank if the tariff has no rate"
        )
    return plain(figure.value)


def percent(cell: str) -> Decimal:
    """Reads `1.5%`. The sign is needed, since 0.5 could be half of one percent or fifty."""
    figure = read_figure(cell[:-1].strip(), SHEET_PERCENT) if cell.endswith("%") else None
    if figure is None or figure.value > 100:
        raise ValueError(f"{cell!r} must be a percentage with its sign, such as 1.5%")
    return Decimal(shortest(figure.value))


def slug_of(cell: str) -> str:
    unaccented = "".join(c for c in normalize("NFKD", cell.lower()) if not combining(c))
    slug = "-".join(re.findall(r"[a-z0-9]+", unaccented))
    if not 0 < len(slug) <= 40:
        raise ValueError(f"{cell!r} must be a name of up to 40 letters, digits and spaces")
    return slug
