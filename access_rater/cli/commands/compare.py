import asyncio
from collections.abc import AsyncIterator, Callable
from pathlib import Path

import click
from msgspec.structs import asdict

from access_rater.cli.options.common import config_option, with_options
from access_rater.cli.output import format_option, print_records, print_table, stream_records
from access_rater.intake.comparison import Comparison, Side, compare, remarks_on
from access_rater.sources import source_named
from access_rater.sources.configuration import load
from rating.comparison.matching import WINDOW_MS
from rating.comparison.tally import ComparedCall, Total
from rating.durations import TOLERANCE_MS

_TOTAL_COLUMNS = Total.__struct_fields__
_CALL_COLUMNS = ComparedCall.__struct_fields__
_WIDE_COLUMNS = ("day", "left_amount", "right_amount", "left_id", "right_id")


def _side_options(side: str) -> Callable[[Callable[..., None]], Callable[..., None]]:
    files = click.option(
        f"--{side}",
        multiple=True,
        required=True,
        type=click.Path(exists=True, allow_dash=True, path_type=Path),
        help=f"A file or folder of the {side} side. Repeatable.",
    )
    source = click.option(
        f"--{side}-source", metavar="ID", help="The [sources.ID] that reads them. Events need none."
    )
    return lambda command: with_options(command, (files, source))


@click.command()
@config_option
@_side_options("left")
@_side_options("right")
@click.option("--calls", is_flag=True, help="List the calls that do not agree, and not the totals.")
@click.option(
    "--tolerance",
    type=click.IntRange(0, 3600),
    default=TOLERANCE_MS // 1000,
    metavar="SECONDS",
    help="Lengths that are this close count as the same.",
)
@click.option(
    "--window",
    type=click.IntRange(1, 3600),
    default=WINDOW_MS // 1000,
    metavar="SECONDS",
    help="How far apart the two starts of one call may be, beyond the offset.",
)
@click.option(
    "--offset",
    type=click.IntRange(-366 * 86_400, 366 * 86_400),
    metavar="SECONDS",
    help="How far the right side's clock is ahead. By default it is found from the calls.",
)
@format_option
def command(
    config_path: Path,
    left: tuple[Path, ...],
    left_source: str | None,
    right: tuple[Path, ...],
    right_source: str | None,
    calls: bool,
    tolerance: int,
    window: int,
    offset: int | None,
    output_format: str,
) -> None:
    """Compare two records of the same traffic, with no broker.

    It shows the calls that only one side has and those that differ, in minutes and dollars, by day
    and customer. Each difference is the right side less the left.

    access-rater compare --left captures --left-source ss7 --right cdrs --right-source cfs
    """
    config = load(config_path)
    with compare(
        Side(left, source_named(config, left_source)),
        Side(right, source_named(config, right_source)),
        config,
        offset_ms=None if offset is None else offset * 1000,
        tolerance_ms=tolerance * 1000,
        window_ms=window * 1000,
    ) as comparison:
        (_print_calls if calls else _print_totals)(comparison, output_format)
        for remark in remarks_on(comparison, config.company.timezone):
            click.echo(remark, err=True)
        if not calls and comparison.tally.counts.keys() - {"same"}:
            click.echo("Add --calls to list those that do not agree.", err=True)


def _print_totals(comparison: Comparison, output_format: str) -> None:
    tally = comparison.tally
    if output_format == "table":
        footer = asdict(tally.overall()) | {"day": "Total"}
        print_table(map(asdict, tally.totals()), _TOTAL_COLUMNS, footer)
    else:
        print_records(tally.totals(), _TOTAL_COLUMNS, output_format)


def _print_calls(comparison: Comparison, output_format: str) -> None:
    async def calls() -> AsyncIterator[ComparedCall]:
        for call in comparison.calls():
            yield call

    left_out = _WIDE_COLUMNS if output_format == "table" else ()
    columns = [name for name in _CALL_COLUMNS if name not in left_out]
    asyncio.run(stream_records(calls(), columns, output_format))
