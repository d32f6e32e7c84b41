"""A small company and its events, for tests to vary."""

import json
from datetime import UTC, datetime
from functools import cache, lru_cache, partial
from pathlib import Path

from rating.batch import Batch
from rating.config import restore_config
from rating.config.files import BUILT_IN, COMPANY_FILE, read_from_disk
from rating.inputs import Origin, Received, within_limit
from rating.rater import Rater
from rating.totals import Totals, sum_shares
from topics.formats.decoding import read

NOW = datetime(2026, 12, 15, tzinfo=UTC)

COMPANY = """
[company]
name = "Test Telephone"
timezone = "America/New_York"
tariff = "fusion-fcc1"

[offices.ATL]
state = "GA"
area = "att-bellsouth"
provided_via = "commercial-agreement"
tandem_owner = "third-party"

[offices.NYC]
state = "NY"
area = "verizon-north"
provided_via = "company-facilities"
tandem_owner = "company"

[customers.ACME]
name = "Acme Long Distance"
cics = ["0901"]

[[customers.ACME.factors]]
effective = 2026-07-01
originating_piu = 80
terminating_piu = 60
pvu = 25

[customers.ZENITH]
name = "Zenith Networks"
cics = ["0902"]
trunk_groups = ["TG-7"]
"""


class _Texts(dict):
    def __missing__(self, name):
        if not name.startswith(BUILT_IN):
            raise KeyError(name)
        return _built_in(name)


_built_in = cache(partial(read_from_disk, Path()))


def config_of(company=COMPANY, files=None):
    """`files` has the text of each file that the company file names."""
    return _restored(tuple({COMPANY_FILE: company, **(files or {})}.items()))


@lru_cache(16)  # Reading a company takes longer than most of the tests that share it.
def _restored(texts):
    return restore_config(_Texts(texts))


CONFIG = config_of()


def at(clock, day="2026-11-10"):
    return f"{day}T{clock}Z"


def _event(defaults, fields):
    event = {"id": "e1", "office": "ATL", "cic": "0901", **defaults, **fields}
    return {name: value for name, value in event.items() if value is not None}


def call(**fields):
    """A one-minute call from Georgia to New York on a direct trunk. None removes a field."""
    defaults = {
        "type": "cdr",
        "direction": "originating",
        "signaling": "ss7",
        "routing": "direct",
        "calling_number": "4045550100",
        "called_number": "2125550100",
        "iam_at": at("15:00:00"),
        "answer_at": at("15:00:05"),
        "release_sent_at": at("15:01:00"),
    }
    return _event(defaults, fields)


def timed_call(duration_ms, start_at="2026-11-10T15:00:00Z", **fields):
    """A call that its source measured."""
    signals = dict.fromkeys(("signaling", "iam_at", "answer_at", "release_sent_at"))
    return call(**signals | fields, start_at=start_at, duration_ms=duration_ms)


def lnp_query(**fields):
    defaults = {"type": "lnp-query", "at": at("15:00:00"), "launched_at": "tandem"}
    return _event(defaults | {"called_number": "4045550100"}, fields)


def toll_free_query(**fields):
    defaults = {"type": "toll-free-query", "at": at("15:00:00"), "called_number": "8005550100"}
    return _event(defaults, fields)


def body_of(event):
    return event if isinstance(event, bytes) else json.dumps(event).encode()


def write_events(path, events):
    path.write_bytes(b"".join(body_of(event) + b"\n" for event in events))
    return path


class Run:
    """Rates events in memory, a batch for each call of `rate`."""

    def __init__(self, config=CONFIG, now=NOW):
        self.outcomes = []
        self._rater = Rater(config)
        self._now = now
        self._claims = {}
        self._totals = Totals()

    def get(self, key):
        return self._claims.get(key)

    def get_many(self, keys):
        return [self._claims.get(key) for key in keys]

    def rate(self, *events):
        """Returns this batch's outcomes, in the order of its events."""
        records = [
            within_limit(Received("", body_of(event), Origin(file="test", line=line)))
            for line, event in enumerate(events, len(self.outcomes) + 1)
        ]
        batch = Batch(self, self._now)
        batch.rate([read(record) for record in records], self._rater)
        self._claims.update(batch.claims)
        self._totals.add(sum_shares(batch.rated))
        outcomes = sorted(
            batch.rated + batch.skipped + batch.suspended, key=lambda o: o.origin.line
        )
        self.outcomes += outcomes
        return outcomes

    @property
    def lines(self):
        return self._totals.lines()


def outcome_of(event, config=CONFIG):
    (outcome,) = Run(config).rate(event)
    return outcome


def verdicts(outcomes):
    return [getattr(outcome, "reason", "rated") for outcome in outcomes]


def shares_of(rated):
    return {share.jurisdiction: share.quantity for share in rated.shares}
