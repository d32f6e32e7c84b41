"""Works out the sums that were on their way to the totals when their topic was lost."""

from collections import defaultdict
from collections.abc import Iterable

from access_rater.audit.retention import Retention
from access_rater.hosting.repair.context import RepairContext
from rating.activity import Day, DayTallies, Tally
from rating.errors import ConfigError
from rating.increments.summing import by_customer
from rating.outcomes import Rated
from rating.totals import ShareSums, Sheet, Totals
from streams.stages.sheets import SHEET
from streams.stages.total import DAY
from topics.client.statements import read_manifests
from topics.deployment.faults import START_OVER
from topics.deployment.trims import gone_before_ms
from topics.formats.messages import Sums, SumsByKind, read_for_total
from topics.formats.ownership import customer_partition
from topics.formats.results import day_key, decode
from topics.formats.stored import pack, unpack


async def check_charges_are_whole(context: RepairContext) -> str:
    """Returns the last month whose charges retention may have taken. It must be a closed one."""
    cluster, rated = context.cluster, context.cluster.topics.rated
    broken = Retention(gone_before_ms=await gone_before_ms(cluster, rated)).last_broken_period(
        rated
    )
    closed = max(await read_manifests(cluster), default="")
    if rated in context.damaged or broken > closed:
        raise ConfigError(
            f"{cluster.topics.sums} cannot be rebuilt, and nothing has been changed: {rated} has "
            f"lost charges too, so the totals cannot be checked. {START_OVER}"
        )
    return broken


async def shortfall(context: RepairContext) -> list[tuple[int, bytes]]:
    """Returns the packed sums that the totals lack, each with its partition.

    They are all that was rated, less what the total stage holds or has yet to read.
    """
    cluster, topics = context.cluster, context.cluster.topics
    broken = await check_charges_are_whole(context)
    shares, tallies, lacking = ShareSums(), DayTallies(), Totals()
    async for chunk in context.read(await cluster.stable_offsets(topics.rated)):
        records = [decode(record.value, Rated) for record in chunk.records]
        shares.add(records)
        tallies.add(records)
    days = {day_key(day): day for day in tallies.days.values()}

    def take_off(sheets: Iterable[Sheet], counted: Iterable[Day]) -> None:
        for sheet in sheets:
            for line in sheet.sums:
                line.exact = -line.exact
            lacking.add([sheet])
        for day in counted:
            if (whole := days.get(day_key(day))) is not None:
                less = {
                    k: Tally(-t.count, -t.duration_ms, -t.amount) for k, t in day.tallies.items()
                }
                whole.add(Day(day.customer, day.day, day.office, less))

    for partition in range(cluster.partitions):
        table = await context.table(topics.total.changelog, partition)
        take_off(
            (unpack(value, Sheet) for key, value in table.items() if key.startswith(SHEET)),
            (unpack(value, Day) for key, value in table.items() if key.startswith(DAY)),
        )
    async for record in context.unread(topics.total):
        if isinstance(message := read_for_total(record.value), Sums):
            take_off(message.sheets, message.days)
        elif isinstance(message, SumsByKind):
            for added in by_customer(message.rows):
                take_off((sheet for sheet, _ in added.sheets()), added.days())
    lacking.add(shares.sheets.values())  # last, so that each line takes its latest rounding

    owed: defaultdict[str, Sums] = defaultdict(lambda: Sums([], []))
    for sheet in lacking.sheets.values():
        sheet.sums = [line for line in sheet.sums if line.exact]
        if sheet.sums and sheet.period > broken:
            owed[sheet.customer].sheets.append(sheet)
    for day in days.values():
        if f"{day.day:%Y-%m}" > broken and any(t != Tally() for t in day.tallies.values()):
            owed[day.customer].days.append(day)
    return [(customer_partition(who, cluster.partitions), pack(sums)) for who, sums in owed.items()]
