"""Rates records with no broker, through the same batch step as the worker."""

import gc
import logging
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

import msgspec

from access_rater.charges.gaps import Gaps
from access_rater.sources.slices import rated_slices
from access_rater.support.scratch import scratch_folder
from rating.config import Config
from rating.end_user.charges import Issue, MonthlyCharge, record_of
from rating.end_user.days import Month
from rating.end_user.history import TYPES, History, fact_of
from rating.end_user.minutes import DailyUsage, minutes_billed
from rating.inputs import Received
from rating.monthly import monthly_charges
from rating.notices import Notice, Notify
from rating.outcomes import Rated
from rating.rater import Rater
from rating.totals import ShareSums, TotalLine, Totals, sum_shares
from streams.rocks import Rocks
from topics.formats.results import decode

log = logging.getLogger(__name__)

_FILES = ("rated.jsonl", "skipped.jsonl", "suspense.jsonl", "totals.jsonl")
_UNBILLED = "unbilled.jsonl"
_encode_lines = msgspec.json.Encoder().encode_lines


def _log(notice: Notice) -> None:
    log.warning("%s", " ".join((notice.text, *notice.details)))


def rate_into(
    out: Path,
    batches: Iterable[list[Received]],
    config: Config,
    periods: Sequence[str] = (),
    notify: Notify = _log,
) -> tuple[Counter[str], list[TotalLine]]:
    """Returns outcome counts and total lines. A run that fails leaves `out` as it was.

    `periods` are the months for which lines are charged. Notices are logged, unless `notify` is
    given.
    """
    out.mkdir(parents=True, exist_ok=True)
    gc.freeze()
    # Beside the results, since a system's temporary folder is often held in memory.
    with scratch_folder(".rating-", inside=out) as scratch:
        memory = Rocks(scratch / "identities")
        try:
            result = _rate(scratch, batches, Rater(config), memory, periods, notify)
        finally:
            memory.close()
        (out / _UNBILLED).unlink(missing_ok=True)
        for name in (*_FILES, _UNBILLED) if periods else _FILES:
            (scratch / name).replace(out / name)
    return result


def _rate(
    folder: Path,
    batches: Iterable[list[Received]],
    rater: Rater,
    memory: Rocks,
    periods: Sequence[str],
    notify: Notify,
) -> tuple[Counter[str], list[TotalLine]]:
    counts: Counter[str] = Counter()
    sums, totals, history, has_lines = ShareSums(), Totals(), History(), False
    with (
        (folder / "rated.jsonl").open("wb") as rated,
        (folder / "skipped.jsonl").open("wb") as skipped,
        (folder / "suspense.jsonl").open("wb") as suspense,
    ):
        for batch in rated_slices(batches, rater, memory):
            sums.add(batch.rated)
            rated.write(_encode_lines(batch.rated))
            skipped.write(_encode_lines(batch.skipped))
            suspense.write(_encode_lines(batch.suspended))
            counts.update(batch.counts())
            for record in [r for r in batch.rated if r.type in TYPES]:
                has_lines = True
                if periods and (fact := fact_of(record)):
                    history.add(fact)
        totals.add(sums.sheets.values())
        if periods:
            rated.flush()
            usage = totals.lines()
            for record in _monthly_charges(folder, history, periods, rater.config, usage, notify):
                totals.add(sum_shares([record]))
                rated.write(_encode_lines([record]))
        elif has_lines:
            notify(Notice("No month's line charges or FUSF were worked out: give --period."))
        if rater.config.facilities and not periods:
            notify(Notice("No month's facilities were charged: give --period."))
    lines = totals.lines()
    (folder / "totals.jsonl").write_bytes(_encode_lines(lines))
    return counts, lines


def _monthly_charges(
    folder: Path,
    history: History,
    periods: Sequence[str],
    config: Config,
    usage: list[TotalLine],
    notify: Notify,
) -> Iterator[Rated]:
    minutes, calls = minutes_billed(usage), _calls_toward_minimums(folder, history)
    with (folder / _UNBILLED).open("wb") as unbilled:
        gaps = Gaps(unbilled)
        for period in sorted(set(periods)):
            start = Month(period, config.company.timezone).start
            for found in monthly_charges(history, period, config, minutes, calls):
                if isinstance(found, MonthlyCharge):
                    yield record_of(Issue(found, 1, config.hash, start))
                else:
                    gaps.add(found)
    gaps.report(notify)


def _calls_toward_minimums(folder: Path, history: History) -> DailyUsage:
    """Reads the rated calls again, since a minimum period's event may come after its calls."""
    calls = DailyUsage(history)
    if calls.carriers:
        with (folder / "rated.jsonl").open("rb") as rated:
            for line in rated:
                calls.add(decode(line, Rated))
    return calls
