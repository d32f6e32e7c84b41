import asyncio
import codecs
import os
import sys
import textwrap
from datetime import UTC, datetime
from decimal import Decimal
from pathlib import Path
from typing import Any, get_args

import click
import msgspec

from access_rater.accounts.explaining import name_late_bills
from access_rater.bills.dispute import DISPUTE_COLUMNS, DisputedCalls
from access_rater.cli.options.common import PERIOD, kafka_options, optional_config_option
from access_rater.cli.output import format_option, print_records, stream_records
from access_rater.history.events import explain_history
from access_rater.history.total_lines import (
    EVENT_COLUMNS,
    EventsBehind,
    LineChoice,
    chosen_lines,
    explain_lines,
)
from access_rater.sources.configuration import load
from access_rater.support.text import printable
from rating.errors import ConfigError, OperatingError
from rating.events import EVENT_TYPES
from rating.explaining import Explanation, explain_event
from rating.inputs import MAX_EVENT_BYTES, Origin, Received, within_limit
from rating.money import parse_decimal
from rating.outcomes import Jurisdiction
from rating.rater import Rater
from rating.wording import counted
from topics.client.connection import Connection
from topics.deployment.connecting import open_cluster
from topics.formats.decoding import read

_WIDTH = 100
_NAME_WIDTH = 16


def _rate(ctx: click.Context, param: click.Parameter, text: str | None) -> Decimal | None:
    """Reads a rate as it is filed, or a credit's with a minus."""
    if text is None:
        return None
    try:
        rate = parse_decimal(text.removeprefix("-"))
    except ValueError as error:
        raise click.BadParameter(str(error)) from None
    return rate.copy_negate() if text.startswith("-") else rate


@click.command()
@click.argument("event", required=False)
@optional_config_option
@click.option("--id", "event_id", help="An event's id, as in place of EVENT.")
@click.option("--type", "kind", type=click.Choice(EVENT_TYPES, False), help="The event's type.")
@click.option("--office", help="The office of the event, or of the lines.")
@click.option("--customer", help="Explain this customer's lines.")
@click.option("--period", type=PERIOD, help="Lines of this month's usage.")
@click.option("--statement", type=PERIOD, help="Lines on this month's statement.")
@click.option("--element", help="Lines of this element.")
@click.option("--jurisdiction", type=click.Choice(get_args(Jurisdiction), False), help="Likewise.")
@click.option("--state", help="Intrastate lines of this state.")
@click.option("--rate", callback=_rate, metavar="DOLLARS", help="Lines at this rate.")
@click.option("--events", is_flag=True, help="Print the events behind the lines, as CSV or JSON.")
@click.option("--dispute", is_flag=True, help="Print their calls as a file to send to the carrier.")
@format_option
@kafka_options
def command(
    event: str | None,
    config_path: Path | None,
    event_id: str | None,
    kind: str | None,
    events: bool,
    dispute: bool,
    output_format: str,
    connection: Connection,
    prefix: str,
    **line: Any,
) -> None:
    """Show how an event or a line came to its amount.

    \b
    explain --config F '{"type": "cdr", ...}'   an event, or - to read it; needs no broker
    explain ID                                  all that has happened to an event
    explain --customer C --period M             total lines; --events exports their usage
    explain --customer C --statement M --dispute > calls.csv     the calls behind a bill

    access-rater explain --id late-1
    access-rater explain --customer NORTHSTAR --period 2026-10
    """

    async def by_id(wanted: str) -> list[Explanation]:
        async with open_cluster(connection, prefix) as cluster:
            if found := await explain_history(cluster, wanted, line["office"], kind):
                return found
        raise OperatingError(f"Kafka holds no outcome of an event with the id {wanted!r}")

    async def by_line() -> None:
        async with open_cluster(connection, prefix) as cluster:
            lines, statements = await chosen_lines(cluster, LineChoice(**line))
            if not events and not dispute:
                explanations = explain_lines(lines, statements)
                await name_late_bills(cluster, lines, explanations)
                return _print(explanations, output_format)
            bill = next((s for s in statements if s.period == line["statement"]), None)
            behind = DisputedCalls(lines, bill) if dispute else EventsBehind(lines)
            columns = DISPUTE_COLUMNS if dispute else EVENT_COLUMNS
            as_what = "json" if output_format == "json" else "csv"
            count = await stream_records(behind.rows(cluster), columns, as_what)
        do, add = ("does", "adds") if count == 1 else ("do", "add")
        doubt = f"{do} NOT add up to them: usage is still arriving, or Kafka has removed some"
        verdict = f"{add} up to them exactly" if behind.add_up else doubt
        shares = f"{counted(count, 'share')} of {counted(len(lines), 'line')}"
        return click.echo(f"{shares} {verdict}.", err=True)

    if event is not None and event != "-" and not event.lstrip().startswith("{"):
        event, event_id = None, event
    if event is None and event_id is None and line["customer"]:
        if not line["period"] and not line["statement"]:
            raise ConfigError("--customer needs --period or --statement.")
        asyncio.run(by_line())
    elif events or dispute:
        flag = "--events" if events else "--dispute"
        raise ConfigError(f"{flag} goes with --customer and --period, not with an event.")
    elif event is None and event_id is not None:
        _print(asyncio.run(by_id(event_id)), output_format)
    else:
        _print([_explain_text(event, kind, config_path)], output_format)


def _explain_text(event: str | None, kind: str | None, config_path: Path | None) -> Explanation:
    if event is None and (config_path is None or sys.stdin.isatty()):
        raise click.UsageError("Give an event as JSON, an id, or --customer and --period.")
    if config_path is None:
        raise ConfigError("An event is rated under a company file: give --config.")
    rater = Rater(load(config_path))
    given = os.fsencode(event) if event not in (None, "-") else None
    body = given or sys.stdin.buffer.read(MAX_EVENT_BYTES + 1).removeprefix(codecs.BOM_UTF8)
    if not body.strip():
        raise ConfigError("Standard input holds no event.")
    if body.startswith(b"{") and b"\n{" in body:
        raise ConfigError("Give one event at a time, such as with `head -1`.")
    received = within_limit(Received(kind or "", body, Origin()))
    return explain_event(read(received), rater, datetime.now(UTC))


def _print(explanations: list[Explanation], output_format: str) -> None:
    if output_format == "json":
        print_records(explanations, (), output_format)
    elif output_format == "csv":
        asdict = msgspec.structs.asdict
        rows = (asdict(each) | asdict(step) for each in explanations for step in each.steps)
        print_records(rows, ("subject", "outcome", "config", "name", "text"), output_format)
    else:
        click.echo("\n\n".join(map(_as_text, explanations)))


def _as_text(explanation: Explanation) -> str:
    under = f" under configuration {explanation.config}" if explanation.config else ""
    outcome = "" if explanation.outcome == "total" else f": {explanation.outcome}{under}"
    steps = (
        textwrap.fill(
            printable(step.text),
            _WIDTH,
            initial_indent=f"  {step.name} ".ljust(_NAME_WIDTH),
            subsequent_indent=" " * _NAME_WIDTH,
            break_long_words=False,
            break_on_hyphens=False,
        )
        for step in explanation.steps
    )
    return "\n".join([click.style(printable(explanation.subject + outcome), bold=True), *steps])
