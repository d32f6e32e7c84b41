"""What the demo does once it has a broker and a worker."""

import asyncio
import secrets
import tempfile
from datetime import UTC, datetime
from pathlib import Path
from typing import NoReturn

import click

from access_rater.actions.context import Context
from access_rater.actions.month import close
from access_rater.audit import reconcile
from access_rater.bills.folder import write_bills
from access_rater.charges.gaps import Gaps
from access_rater.cli.demo.telling import say, show_bills, show_totals, show_verdict
from access_rater.cli.notices import print_notice
from access_rater.cli.traffic import Traffic
from access_rater.console.plan import Plan
from access_rater.intake.publishing import Publisher, open_publisher
from access_rater.sources import read_files
from access_rater.support.progress import progress
from access_rater.users.managing import add_user
from rating.config import Config
from rating.inputs import Origin, Received
from topics.client.cluster import Cluster
from topics.client.status import outcome_counts, read_statuses
from topics.client.totals import read_totals
from topics.deployment.catching_up import catch_up
from topics.deployment.connecting import open_cluster
from topics.deployment.setup import ensure_topics

_EVENTS_PER_SECOND = 5
_USER = "demo"


async def stream(
    plan: Plan,
    config: Config,
    events: Path,
    last_month: str,
    live: Traffic | None,
    out: Path | None,
) -> None:
    """Rates the events, closes `last_month`, audits and bills. With `live`, it never returns."""
    async with open_cluster(plan.connection, plan.prefix, deployed=False) as cluster:
        await ensure_topics(cluster, plan.topics)
        say("Streaming the traffic through them")
        async with open_publisher(cluster) as publisher:
            for records in read_files([events], "Publishing"):
                await publisher.send(records)
            await _wait_until_rated(cluster, publisher.sent)
            say(f"Closing {last_month}")
            context = Context(cluster, config, print_notice)
            await close(context, last_month, None, Gaps(), accept_unbilled=False, findings=())
            say("Auditing the topics")
            report = await reconcile(cluster)
            show_totals(outcome_counts(await read_statuses(cluster)), await read_totals(cluster))
            show_verdict(report, publisher.sent)
            out = out or Path(tempfile.mkdtemp(prefix="demo-bills-"))
            show_bills(await write_bills(cluster, last_month, out), out)
            if live:
                password = secrets.token_hex(8)  # It opens only this demo, and ends with it.
                await add_user(cluster, context.by, _USER, "manager", password)
                click.secho(f"\nThe console is at http://{plan.web.host}:{plan.port}/", bold=True)
                click.secho(f"Sign in as {_USER} with the password {password}", bold=True)
                say(f"Commands reach it with --broker {plan.connection.servers}")
                say(f"and --config {plan.config_path}. Ctrl-C stops it all.")
                await _keep_sending(publisher, live)


async def _wait_until_rated(cluster: Cluster, sent: int) -> None:
    rating = asyncio.ensure_future(catch_up(cluster, patience=60))
    try:
        with progress("Rating", sent) as bar:
            while not (await asyncio.wait([rating], timeout=0.5))[0]:
                bar.update(outcome_counts(await read_statuses(cluster)).total())
        rating.result()
    finally:
        rating.cancel()


async def _keep_sending(publisher: Publisher, traffic: Traffic) -> NoReturn:
    while True:
        lines = traffic.events([datetime.now(UTC)] * _EVENTS_PER_SECOND)
        await publisher.send([Received("", line, Origin()) for line in lines])
        await asyncio.sleep(1)
