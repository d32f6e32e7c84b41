"""The headline: untidy traffic of 100 offices and 30 customers, beside a release's worker."""

from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

from access_rater.sources.configuration import load
from benchmarks.billing import index, rerate
from benchmarks.harness import PERIOD, Bench, Measured, fill, lines_of, spread
from benchmarks.release import Released, compared, show_turn, speed_ratios, with_fresh_ids
from benchmarks.untidy import enlarged, untidy_traffic
from topics.client.totals import read_totals
from topics.deployment.catching_up import catch_up

_BACKLOGS = 8


async def measure(bench: Bench, events: int, runs: int, revision: str) -> Iterator[tuple[str, str]]:
    """Each ratio is of figures from one turn, and turns go forwards and backwards in turn."""
    starter = Released(bench, revision).config.read_text()
    few, large = bench.beside("few", starter), bench.beside("large", enlarged(starter))
    released = Released(bench, revision, enlarged(starter))
    of_few, of_large = untidy_file(few, events), untidy_file(large, events)
    sides = [
        ("release", released, of_large, 1),
        ("large", large, of_large, 1),
        ("few", few, of_few, 1),
        ("two", large, of_large, 2),
    ]
    turns: defaultdict[str, list[Measured]] = defaultdict(list)
    totals = set()
    for run in range(runs):
        for name, side, path, processes in reversed(sides) if run % 2 else sides:
            async with side.deployment() as cluster:
                turns[name].append(await side.rate_backlog(cluster, lines_of(path), processes))
                if path == of_large:
                    lines = await read_totals(cluster)
                    totals.add(frozenset((x.name, x.exact_quantity, x.amount) for x in lines))
                if name == "large":
                    indexing, rerating = index(side, cluster), await rerate(side, cluster, events)
                    turns["rerating"].append(Measured(events, rerating))
                    turns["unindexed"].append(Measured(events, indexing + rerating))
                elif name == "release":
                    turns["rerated"].append(Measured(events, await rerate(side, cluster, events)))
        show_turn(turns.values())
    return _rows(turns, revision, agree=len(totals) == 1)


async def measure_memory(bench: Bench, events: int) -> Iterator[tuple[str, str]]:
    """One worker takes the same backlog again and again, under fresh ids."""
    large = bench.beside("large", enlarged(bench.config.read_text()))
    path, rows = untidy_file(large, events), []
    async with large.deployment() as cluster, large.worker(cluster) as worker:
        for turn in range(1, _BACKLOGS + 1):
            await fill(cluster, (with_fresh_ids(line, turn) for line in lines_of(path)))
            await catch_up(cluster)
            rows.append((f"peak after {turn * events:,} events", f"{worker.peak_mb:.0f} MB"))
    return iter(rows)


def untidy_file(bench: Bench, events: int) -> Path:
    path = bench.folder / f"untidy-{events}.jsonl"
    if not path.exists():
        with path.open("wb") as file:
            lines = untidy_traffic(load(bench.config), PERIOD, events)
            file.writelines(line + b"\n" for line in lines)
    return path


def _rows(
    turns: dict[str, list[Measured]], revision: str, *, agree: bool
) -> Iterator[tuple[str, str]]:
    yield from compared(turns["large"], turns["release"], revision)
    yield "every run's total lines are the same", "yes" if agree else "NO"
    yield "with few offices", f"{spread([run.per_second for run in turns['few']], ',.0f')} events/s"
    for what, ours, theirs in (
        ("100 offices, of the speed with few", "large", "few"),
        ("rerating, of the speed of rating", "rerating", "large"),
        ("  with the index still to make", "unindexed", "large"),
        ("  of the release's speed of rating", "rerating", "release"),
        ("  of the release's speed of rerating", "rerating", "rerated"),
        ("two processes, of the speed of one", "two", "large"),
    ):
        yield what, spread(speed_ratios(turns[ours], turns[theirs]), ".0%")
    yield "  their memory", f"{spread([run.peak_mb for run in turns['two']], '.0f')} MB"
