"""All that monthly charges are worked out from, as Kafka holds it."""

import re
import zlib
from collections.abc import Iterator, Mapping
from itertools import chain

from xxhash import xxh3_64_intdigest

from access_rater.charges.minimum_usage import earliest_minimum, read_daily_usage
from access_rater.history.index.ledgers import totals_of
from access_rater.history.line_tables import read_history
from access_rater.history.outcomes import check_not_expired
from rating.calendar import period_of
from rating.config import Config
from rating.config.files import COMPANY_FILE
from rating.editions import Edition
from rating.end_user.charges import Caution
from rating.end_user.days import Month
from rating.end_user.history import Fact, History
from rating.end_user.interruptions import running_into
from rating.end_user.minutes import DailyUsage, Minutes, carriers_with_minimums, minutes_billed
from rating.errors import OperatingError
from rating.monthly import Found, monthly_charges
from rating.statements import Manifest
from rating.totals import Sheet, Totals, sheet_of_line
from topics.client.cluster import Cluster
from topics.client.configurations import fetch_config
from topics.client.statements import read_manifests
from topics.formats.messages import MonthTerms
from topics.formats.results import encode
from topics.formats.stored import unpack

_NAMES_FACILITIES = re.compile(r"^[^#\n]*(?<![-\w])facilities\b", re.MULTILINE)
_NO_CALL_DETAIL = (
    "the calls of a minimum period have expired, so it nets the minutes of the whole months in "
    "which its service began and ended"
)


class Basis:
    """`config` is today's. `terms` are those of the months that have been charged."""

    def __init__(
        self,
        cluster: Cluster,
        config: Config,
        period: str,
        closed: Mapping[str, Manifest],
        history: History,
        terms: Mapping[str, MonthTerms],
    ) -> None:
        self.config, self.closed, self.history, self.terms = config, closed, history, terms
        self.first_close, self.last_closed = min(closed, default=period), max(closed, default="")
        self._cluster = cluster
        self._configs = {config.hash: config}
        self._minutes: Minutes = {}
        self._usage: DailyUsage | None = None
        self._repricing: str | None = None

    async def count_minutes(self, period: str, changes: list[Sheet]) -> None:
        """Reads the minutes billed to carriers that have a minimum period.

        `changes` are what a dry run's repricing of the month would add to the totals.
        """
        carriers, totals = carriers_with_minimums(self.history), Totals()
        for carrier in carriers:
            totals.add(map(sheet_of_line, await totals_of(self._cluster, None, carrier)))
        if changes := [sheet for sheet in changes if sheet.customer in carriers]:
            totals.add(changes)
            self._repricing = period
        self._minutes = minutes_billed(totals.lines())

    async def config_named(self, config_hash: str) -> Config:
        if config_hash not in self._configs:
            self._configs[config_hash] = await fetch_config(self._cluster, config_hash)
        return self._configs[config_hash]

    async def config_of(self, period: str, customer: str) -> Config:
        """Returns the configuration that the customer's month is charged under."""
        if period > self.last_closed:
            return self.config
        terms = self.terms.get(period) or self.first_terms(period)
        return await self.config_named(terms.exceptions.get(customer.lower(), terms.config))

    def first_terms(self, period: str, but_for: str | None = None) -> MonthTerms:
        """Returns the terms of a month that has not been charged yet: today's configuration.

        If the month is closed, carriers with facilities stay under the configuration of that close,
        `but_for` one that is being rerated. So only a rerating brings facilities to a closed month.
        """
        terms = MonthTerms(period, self.config.hash)
        if period <= self.last_closed:
            then = self.closed[min(month for month in self.closed if month >= period)].config
            carriers = {name.lower() for name in self.config.facilities} - {but_for}
            terms.exceptions = dict.fromkeys(carriers if then != terms.config else (), then)
        return terms

    async def digest(self, period: str) -> int:
        usage = sorted((*of, int(n)) for of, n in self._minutes.items() if of[1] <= period and n)
        running = (xxh3_64_intdigest(encode(fact.event)) for fact in await self._running_on(period))
        return self.history.digest(period) ^ xxh3_64_intdigest(encode(usage)) ^ sum(running) % 2**64

    def is_recurring(self, period: str, config: Config) -> bool:
        """Lines that were connected years ago were billed for those years by something else."""
        return period >= (config.end_user.first_month or self.first_close)

    def is_due(self, period: str) -> bool:
        return (
            period in self.terms
            or self.is_recurring(period, self.config)
            or self.history.has_services(Month(period, self.config.company.timezone))
        )

    async def charges(self, period: str, config: Config) -> Iterator[Found]:
        usage, cautions = None, []
        since = earliest_minimum(self.history, Month(period, config.company.timezone))
        if since and config.edition > Edition.FIRST:
            try:
                await check_not_expired(self._cluster, period_of(since))
            except OperatingError:
                cautions.append(Caution(period, "no_call_detail", "", None, _NO_CALL_DETAIL))
            else:
                usage = self._usage = self._usage or await read_daily_usage(
                    self._cluster, self.history, self.config, self._repricing
                )
        found = monthly_charges(
            self.history,
            period,
            config,
            self._minutes,
            usage,
            recurring=self.is_recurring(period, config),
            running_on=await self._running_on(period),
        )
        return chain(cautions, found)

    async def _running_on(self, period: str) -> list[Fact]:
        """Returns the interruptions from earlier months that still earn a credit in this one.

        One that began under the first edition does not, since it was credited in full at once.
        """
        month = Month(period, self.config.company.timezone)
        running = []
        for fact in running_into(self.history, month):
            began = await self.config_of(period_of(month.day_of(fact.event.at)), fact.customer)
            if began.edition > Edition.FIRST:
                running.append(fact)
        return running


async def read_basis(
    cluster: Cluster,
    config: Config,
    period: str,
    facts: Mapping[str, Fact | None],
    changes: list[Sheet],
) -> Basis | None:
    """Reads the basis, or returns None where there is nothing to charge.

    `facts` and `changes` are what a dry run's repricing would have changed.
    """
    facilities = bool(config.facilities) or await _had_facilities(cluster)
    history, terms = await read_history(cluster, facts, even_with_no_events=facilities)
    if not history and not terms and not config.facilities:
        return None
    basis = Basis(cluster, config, period, await read_manifests(cluster), history, terms)
    await basis.count_minutes(period, changes)
    return basis


async def _had_facilities(cluster: Cluster) -> bool:
    """Says whether any stored company file mentions facilities.

    This is only a hint, which spares a company that bills nothing but usage a long read.
    """
    stored = await cluster.latest(cluster.topics.configurations)
    files = (
        unpack(zlib.decompress(unpack(data, bytes)), dict[str, str]) for data in stored.values()
    )
    return any(_NAMES_FACILITIES.search(texts[COMPANY_FILE]) for texts in files)
