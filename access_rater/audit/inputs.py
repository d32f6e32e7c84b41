"""Checks that every committed input has one outcome for each attempt, and nothing else has any."""

from collections import Counter
from collections.abc import Iterable

from access_rater.audit.records import Origin, place
from access_rater.audit.report import Report
from access_rater.support.sorting import Sorter
from rating.wording import counted
from topics.client.cluster import Offsets
from topics.client.fetching import Chunk

_INPUT = "input"


class Inputs:
    def __init__(self, sorter: Sorter, due: Offsets, report: Report) -> None:
        """Inputs before `due` must have an outcome by now. Later ones may."""
        self._sorter = sorter
        self._due = due
        self._report = report
        self._sources = sorted(due)
        self._numbers = {tp: number for number, tp in enumerate(self._sources)}

    def add_inputs(self, chunk: Chunk) -> None:
        add, source = self._sorter.add, self._numbers[chunk.topic, chunk.partition]
        for record in chunk.records:
            add((source, record.offset, _INPUT, record.timestamp))

    def add_input(self, topic: str, partition: int, offset: int, sent_ms: int) -> None:
        self._sorter.add((self._numbers[topic, partition], offset, _INPUT, sent_ms))

    def add_outcome(self, origin: Origin, attempt: int, kind: str) -> None:
        """`kind` is charge, reversal, skipped or suspended."""
        source = self._numbers.get((origin.topic, origin.partition))
        if source is not None:
            self._sorter.add((source, origin.offset, kind, attempt))
        else:
            subject = place(str(origin.topic), origin.partition, origin.offset)
            self._report.differ("no-input", subject, "an outcome names what is not an input topic")

    def check(self, removed: Offsets, whole_since_ms: int | None) -> None:
        """Outcomes written before `whole_since_ms` may have been removed."""
        report, unjudged = self._report, 0
        for (source, offset), rows in self._sorter.groups():
            tp = topic, partition = self._sources[source]
            sent_ms, outcomes = None, []
            for _, _, kind, number in rows:
                if kind == _INPUT:
                    sent_ms = number
                else:
                    outcomes.append((number, kind))
            whole = whole_since_ms is None or (sent_ms or 0) > whole_since_ms
            if sent_ms is None and offset >= removed.get(tp, 0):
                detail = "it has an outcome, but no sender committed it"
                report.differ("no-input", place(topic, partition, offset), detail)
            elif outcomes:
                if len(outcomes) > 1 or outcomes[0][0] != 1 or outcomes[0][1] == "reversal":
                    for check, detail in _faults(outcomes, whole=whole):
                        report.differ(check, place(topic, partition, offset), detail)
                kind = max(outcomes)[1]
                report.outcomes["rated" if kind in ("charge", "reversal") else kind] += 1
            elif not whole:
                unjudged += 1
            elif offset < self._due[tp]:
                report.differ("lost", place(topic, partition, offset), "the input has no outcome")
        if unjudged:
            old = counted(unjudged, "input is so old that its", "inputs are so old that their")
            report.notes.append(f"{old} outcomes may be gone.")


def _faults(outcomes: list[tuple[int, str]], *, whole: bool) -> Iterable[tuple[str, str]]:
    counts = Counter(outcomes)
    attempts = sorted({attempt for attempt, _ in outcomes})
    if whole and attempts != list(range(1, len(attempts) + 1)):
        yield "attempts", f"its attempts are {attempts}, and should count up from 1"
    for attempt in attempts:
        charges = counts[attempt, "charge"]
        standing = charges - counts[attempt, "reversal"]
        given = counts[attempt, "skipped"] + counts[attempt, "suspended"]
        given += max(standing, min(charges, 1))
        if given > 1:
            yield "doubled", f"attempt {attempt} has {given} outcomes"
        elif standing > 0 and attempt != attempts[-1]:
            yield "doubled", f"the charge of attempt {attempt} stands beside a later outcome"
        elif whole and attempt == attempts[-1] and counts[attempt, "reversal"] >= max(charges, 1):
            yield "lost", "its charge was reversed, and nothing took its place"
