"""Finds, among the rated records, the calls that count toward minimum periods."""

from datetime import date

from access_rater.history.index import Wanted
from access_rater.history.outcomes import history as rated_and_skipped
from rating.calendar import period_of, periods
from rating.config import Config
from rating.end_user.days import Month
from rating.end_user.history import History
from rating.end_user.minutes import DailyUsage
from rating.events import Service
from rating.outcomes import Rated, reversal
from rating.rater import Rater
from topics.client.cluster import Cluster
from topics.formats.results import encode, held


def earliest_minimum(history: History, month: Month) -> date | None:
    """Returns when the oldest of the services that were cut short in this month began."""
    events = (fact.event for fact in history.services if month.start <= fact.event.at < month.end)
    starts = (e.since for e in events if isinstance(e, Service) and e.element and e.since)
    return min(starts, default=None)


async def read_daily_usage(
    cluster: Cluster, history: History, config: Config, repricing: str | None
) -> DailyUsage:
    """Returns the usage by day of the carriers that have a minimum period.

    A dry run that is `repricing` a month takes its calls as `config` would rate them.
    """
    usage, rater = DailyUsage(history), Rater(config)
    marks = [encode(carrier) for carrier in usage.carriers]
    marks += [f'"{repricing}"'.encode()] if repricing else []
    months = {
        month
        for fact in history.services
        if isinstance(event := fact.event, Service) and event.element
        for last in [rater.day_of(event.at)]
        for month in periods(period_of(event.since or last), period_of(last))
    }
    async for entry in rated_and_skipped(
        cluster, "Counting minutes", lambda raw: any(m in raw for m in marks), Wanted(months)
    ):
        if not isinstance(record := entry.record, Rated) or record.office is None:
            continue
        if record.period != repricing:
            usage.add(record)
        elif isinstance(new := rater.rate(held(record).reading, record.key), Rated):
            usage.add(new if record.entry == "charge" else reversal(new, "", None))
    return usage
