"""Syncs two months of a sheet of subscribers, and lists them. Linux only: it reads /proc."""

import asyncio
import time
from collections.abc import AsyncIterator

import click

from benchmarks.harness import Bench, run_alone, run_measured
from topics.deployment.catching_up import catch_up

_SOURCE = """
[sources.sheet]
format = "csv"
defaults = { type = "line", tariff = "end-user-va-wv", state = "VA" }
"""


def _sheet(rows: int, month: int) -> str:
    """Each month a hundredth of the lines leave, as many come, and Lifeline moves on."""
    first = month * rows // 100
    return "Account,Line,Kind,Lifeline,Name,Address,City,Zip\n" + "".join(
        f"{n // 2},{5402000000 + n},{'residential' if n % 7 else 'business'},"
        f"{'Y' * (n % 50 == month)},Name {n // 2},{n // 2} Oak St,Salem,24153\n"
        for n in range(first, first + rows)
    )


async def measure(bench: Bench, rows: int) -> AsyncIterator[tuple[str, str]]:
    config, sheet = (bench.config.with_name(name) for name in ("syncing.toml", "sheet.csv"))
    config.write_text(bench.config.read_text() + _SOURCE)
    async with bench.deployment() as cluster, bench.worker(cluster):
        command = bench.command("lines", cluster)
        at = command.index("lines") + 1

        async def timed(name: str, *options: object) -> str:
            line = [*command[:at], name, *command[at:], "--config", config, *options]
            started = time.time()
            _, cpu_seconds, peak_mb = await asyncio.to_thread(run_measured, line)
            seconds = time.time() - started
            return f"{seconds:.0f} s, {cpu_seconds:.0f} s of CPU, {peak_mb:,.0f} MB at most"

        for month, day in enumerate(("2026-01-01", "2026-02-01")):
            sheet.write_text(_sheet(rows, month))
            figure = await timed("sync", "--source", "sheet", "--as-of", day, sheet)
            yield f"sync {month + 1} of {rows:,} rows", figure
            await catch_up(cluster)
        yield "list", await timed("list")


@click.command(help=__doc__, context_settings={"show_default": True})
@click.option("--rows", default=100_000, help="How many the sheet has.")
def main(rows: int) -> None:
    run_alone(lambda bench: measure(bench, rows))


if __name__ == "__main__":
    main()
