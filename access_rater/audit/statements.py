"""Checks that statements are whole, are issued once, and agree with their manifest."""

from collections import Counter, defaultdict
from collections.abc import Collection
from decimal import Decimal

from access_rater.audit.lines import Lines
from access_rater.audit.records import Manifest, Statement
from access_rater.audit.report import Report
from access_rater.support.sorting import Sorter


class Statements:
    def __init__(self, sorter: Sorter, lines: Lines, report: Report) -> None:
        self.manifests: dict[str, Manifest] = {}
        self._sorter = sorter
        self._lines = lines
        self._report = report
        self._counts: defaultdict[str, Counter[str]] = defaultdict(Counter)
        self._totals: defaultdict[str, Decimal] = defaultdict(Decimal)

    def add_manifest(self, manifest: Manifest) -> None:
        if manifest.period in self.manifests:
            self._report.differ("manifest", manifest.period, "the month has two manifests")
        self.manifests.setdefault(manifest.period, manifest)

    def add(self, part: Statement) -> None:
        differ, period = self._report.differ, part.period
        for line in part.lines:
            self._lines.add_billed(period, line)
        if self._report.period not in (None, period):
            return
        self._sorter.add((period, part.customer, part.number, part.part, part.parts))
        self._counts[period].update(records=1, lines=len(part.lines))
        self._totals[period] += part.total
        if (total := sum(line.amount or 0 for line in part.lines)) != part.total:
            differ("statement", part.number, f"its total is {part.total}; its lines make {total}")
        for line in part.lines:
            if line.customer != part.customer or line.period > period:
                differ("statement", part.number, f"it bills {line.customer}'s {line.period}")

    def check(self, ordered: Collection[str], *, whole: bool) -> None:
        """`ordered` are the months whose close has begun."""
        differ = self._report.differ
        for (period, _), group in self._sorter.groups():
            _, _, numbers, parts, counts = zip(*group, strict=True)
            self._report.statements += 1
            self._counts[period]["statements"] += 1
            if len(set(parts)) < len(parts) or len(set(numbers)) > 1:
                differ("statement", numbers[0], "it was issued more than once")
            elif whole and (set(counts) != {len(parts)} or max(parts) != len(parts)):
                differ("statement", numbers[0], f"it has parts {sorted(parts)} of {max(counts)}")
        if not whole:
            return
        for period, manifest in self.manifests.items():
            if self._report.period not in (None, period):
                continue
            actual = {**self._counts[period], "total": self._totals[period]}
            for name in ("statements", "records", "lines", "total"):
                if (claimed := getattr(manifest, name)) != (found := actual.get(name, 0)):
                    differ("manifest", period, f"it gives {name} {claimed}; the topic has {found}")
        for period in sorted(self._counts.keys() - self.manifests.keys()):
            if period in ordered and period > max(self.manifests, default=""):
                self._report.notes.append(f"The close of {period} has not finished.")
            else:
                differ("manifest", period, "the month has statements, but no manifest")
