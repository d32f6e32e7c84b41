"""The place that each area code serves: from the built-in table, or from NANPA's NPA report."""

import csv
import io
import tomllib

from rating.errors import ConfigError

# The states, the District of Columbia and the territories.
STATES = frozenset(
    "AK AL AR AS AZ CA CO CT DC DE FL GA GU HI IA ID IL IN KS KY LA MA MD ME MI MN MO MP MS MT NC "
    "ND NE NH NJ NM NV NY OH OK OR PA PR RI SC SD TN TX UT VA VI VT WA WI WV WY".split()
)
_COLUMNS = ("NPA_ID", "USE", "LOCATION", "COUNTRY", "ASSIGNED")
_MAX_TITLE_ROWS = 10


def read_built_in(toml: str) -> dict[str, str]:
    places = tomllib.loads(toml)["places"]
    return {code: place for place, codes in places.items() for code in codes.split()}


def read_nanpa_report(text: str, file: str) -> dict[str, str]:
    """Every geographic code that is assigned. One not yet in service has no calls to misplace."""
    try:
        rows = _rows_under_header(text, file)
    except csv.Error as error:
        raise ConfigError(f"{file} is not a readable CSV file: {error}") from error
    places = {}
    for code, use, location, country, assigned in rows:
        if use == "G" and assigned == "YES" and country:
            state = "MP" if location == "CNMI" else location
            if country == "US" and state not in STATES:
                raise ConfigError(f"{file}: area code {code}: LOCATION {location!r} is no state")
            places[code] = state if country == "US" else country.title()
    if not places:
        raise ConfigError(f"{file} lists no assigned geographic area code")
    return places


def _rows_under_header(text: str, file: str) -> list[list[str]]:
    for delimiter in ",;\t":
        rows = csv.reader(io.StringIO(text), delimiter=delimiter)
        for _, row in zip(range(_MAX_TITLE_ROWS), rows, strict=False):
            header = [cell.strip().upper().replace(" ", "_") for cell in row]
            if set(_COLUMNS) <= set(header):
                at = [header.index(name) for name in _COLUMNS]
                return [[row[i].strip().upper() for i in at] for row in rows if len(row) > max(at)]
    raise ConfigError(f"{file} is not NANPA's NPA report: no header has {', '.join(_COLUMNS)}")
