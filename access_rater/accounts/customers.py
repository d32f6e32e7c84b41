"""Opens the books under the company's file, and finds the accounts that a clerk names."""

from collections import defaultdict
from collections.abc import Collection

from access_rater.accounts.books import Books, since_moved
from access_rater.history.line_tables import read_history
from rating.company import Company
from rating.config import Config
from rating.errors import ConfigError
from rating.events import canonical
from rating.notices import Notify, warning
from rating.receivables.account import Account
from rating.receivables.settings import Receivables
from rating.receivables.terms import late_elements
from topics.client.cluster import Cluster
from topics.client.configurations import fetch_config
from topics.client.statements import read_manifests

_HOW_TO_START = (
    'Accounts are off. To keep them, add [receivables] with since = "YYYY-MM" to the company '
    "file, giving the first month whose bills are to be owed here, and name the file with --config."
)


def settings_of(config: Config) -> Receivables:
    if config.receivables is None:
        raise ConfigError(_HOW_TO_START)
    return config.receivables


async def last_config(cluster: Cluster) -> Config:
    """Returns the configuration of the last close."""
    if not (closes := await read_manifests(cluster)):
        raise ConfigError("No month has been closed, so give the company's file with --config.")
    return await fetch_config(cluster, closes[max(closes)].config)


async def open_books(
    cluster: Cluster, config: Config, notify: Notify, names: Collection[str] | None = None
) -> Books:
    """Returns the books, with no entries read yet. `names` narrows them to those customers."""
    since, closes = settings_of(config).since, await read_manifests(cluster)
    if moved := since_moved(since, closes):
        notify(warning(moved))
    only = None if names is None else {id.lower() for id in _ids(names, config.company).values()}
    return Books(cluster, closes, since, late_elements(config), only)


async def find_accounts(books: Books, config: Config, names: Collection[str]) -> dict[str, Account]:
    """Returns the accounts by the names given. A name that has no account is left out."""
    ids = _ids(names, config.company)
    found = {id: Account(c.id) for id, c in config.company.customers.items()}
    found |= {account.customer.lower(): account async for account in books.accounts()}
    if any(id.lower() not in found for id in ids.values()):  # perhaps one that is not billed yet
        history, _ = await read_history(books.cluster, {})
        subscribers = (*history.lines, *(fact.customer for fact in history.services))
        found = {id.lower(): Account(id) for id in subscribers} | found
    return {name: found[id.lower()] for name, id in ids.items() if id.lower() in found}


def _ids(names: Collection[str], company: Company) -> dict[str, str]:
    """Returns each name's customer id. A carrier also goes by its name and billing account."""
    others: defaultdict[str, set[str]] = defaultdict(set)
    for carrier in company.customers.values():
        for alias in filter(None, (carrier.name, carrier.billing_account)):
            others[canonical(alias)].add(carrier.id)

    def id_of(name: str) -> str:
        if carrier := company.customers.get(name.strip().lower()):
            return carrier.id
        carriers = others.get(canonical(name), ())
        return min(carriers) if len(carriers) == 1 else canonical(name)

    return {name: id_of(name) for name in names}
