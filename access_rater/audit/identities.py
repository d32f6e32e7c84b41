"""Checks that no identity is charged twice, and that each reversal undoes one charge exactly."""

from collections import Counter

from access_rater.audit.records import Rated, Unrated, jurisdiction_of
from access_rater.audit.report import Report
from access_rater.support.sorting import Row, Sorter


class Identities:
    def __init__(self, sorter: Sorter, report: Report) -> None:
        self._sorter = sorter
        self._report = report

    def add_rated(self, record: Rated) -> None:
        self._sorter.add((record.key.lower(), record.entry, record.revision, _digest(record)))

    def add_skipped(self, record: Unrated) -> None:
        if record.key and record.revision is not None:
            self._sorter.add((record.key.lower(), "skipped", record.revision, 0))
        elif record.key and record.reason == "duplicate":
            self._sorter.add((record.key.lower(), "duplicate", 0, 0))

    def check(self, *, whole: bool) -> None:
        """Unless history is `whole`, a record may refer to one that has been removed."""
        for key, group in self._sorter.groups():
            rows = list(group)
            if len(rows) > 1 or rows[0][1] != "charge":
                self._check(key, rows, whole=whole)

    def _check(self, key: str, rows: list[Row], *, whole: bool) -> None:
        differ = self._report.differ
        charges = Counter((number, digest) for _, kind, number, digest in rows if kind == "charge")
        revisions = Counter(revision for revision, _ in charges.elements())
        standing = revisions.copy()
        for _, kind, revision, digest in rows:
            if kind != "reversal" or (revision not in revisions and not whole):
                continue
            if standing[revision] < 1:
                differ("reversal", key, f"revision {revision} has no charge left to reverse")
                continue
            standing[revision] -= 1
            if (revision, digest) not in charges:
                differ("reversal", key, f"revision {revision}'s is not its charge's negative")
        if standing.total() > 1:
            differ("rated-twice", key, f"revisions {sorted(standing.elements())} all stand")
        elif repeated := [revision for revision, count in revisions.items() if count > 1]:
            differ("rated-twice", key, f"revision {repeated[0]} was charged more than once")
        if whole and all(kind == "duplicate" for _, kind, _, _ in rows):
            differ("lost", key, "it was skipped as a duplicate, but there is no first copy")


def _digest(record: Rated) -> int:
    """The same for a charge and for its exact reversal."""
    sign = 1 if record.entry == "charge" else -1
    shares = [
        (s.element, jurisdiction_of(s), s.rate, s.unit, sign * s.quantity) for s in record.shares
    ]
    whose = record.customer, record.period, record.office, record.origin, record.attempt
    return hash((*whose, record.amount and sign * record.amount, *shares))
