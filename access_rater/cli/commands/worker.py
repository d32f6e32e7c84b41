import sys
from collections.abc import Callable
from pathlib import Path

import click

from access_rater.cli.options.common import config_option, kafka_options, read_secret
from access_rater.cli.options.console import console_options
from access_rater.cli.options.topics import topic_options
from access_rater.console.plan import Plan
from access_rater.console.settings import LOOPBACK, WebSettings
from access_rater.hosting.worker.supervisor import supervise
from access_rater.sources.configuration import load
from access_rater.support.logs import start_logging
from streams.data_dir import DEFAULT_GRACE_SECONDS
from topics.client.connection import Connection
from topics.deployment.setup import TopicSettings

_PORT = click.IntRange(0, 65_279)


@click.command()
@config_option
@click.option(
    "--data-dir",
    type=click.Path(file_okay=False, path_type=Path),
    default="access-rater-data",
    help="For local state, which Kafka can rebuild.",
)
@click.option(
    "--state-grace-seconds",
    type=click.IntRange(0, 31_536_000),
    default=DEFAULT_GRACE_SECONDS,
    metavar="SECONDS",
    help="How long to keep the local state of a partition that another worker has taken.",
)
@click.option("--processes", type=click.IntRange(1, 256), default=1, help="One for each core.")
@click.option("--host", default=LOOPBACK, help="The console's address. Any other needs a token.")
@click.option(
    "--port",
    type=_PORT,
    default=8066,
    help="For the console, /metrics, /healthz and /readyz. Each further process takes the next. "
    "0 picks free ones.",
)
@click.option(
    "--console-token-file",
    type=click.Path(exists=True, dir_okay=False, path_type=Path),
    help="Holds the token that the console asks for. Or set ACCESS_RATER_CONSOLE_TOKEN.",
)
@console_options
@click.option("--metrics-host", show_default=LOOPBACK, help="The address of --metrics-port.")
@click.option(
    "--metrics-port",
    type=_PORT,
    help="Also serve metrics and health here, with no console and no token. "
    "Each further process takes the next.",
)
@click.option(
    "--log-level",
    type=click.Choice(["info", "warning", "error"], False),
    default="info",
    help="The least that is logged.",
)
@click.option(
    "--accept-lost-input",
    is_flag=True,
    help="Go on past input that Kafka removed before it was rated.",
)
@topic_options
@kafka_options
def command(
    config_path: Path,
    data_dir: Path,
    state_grace_seconds: int,
    processes: int,
    host: str,
    port: int,
    console_token_file: Path | None,
    web_settings: Callable[..., WebSettings],
    metrics_host: str | None,
    metrics_port: int | None,
    log_level: str,
    accept_lost_input: bool,
    topic_settings: TopicSettings,
    connection: Connection,
    prefix: str,
) -> None:
    """Rate events from Kafka until stopped.

    Creates missing topics, follows changes to the company file, and restarts after any fault.
    Exits with status 2, and says what to do, where going on could lose or double a charge.

    access-rater worker --config carrier.toml --data-dir /var/lib/access-rater
    """
    load(config_path)
    token = read_secret("console-token", console_token_file)
    start_logging(log_level, service=True)
    plan = Plan(
        config_path=config_path.absolute(),
        connection=connection,
        prefix=prefix,
        topics=topic_settings,
        data_dir=data_dir.absolute(),
        web=web_settings(host, port, metrics_host, metrics_port, token=token),
        accept_lost_input=accept_lost_input,
        log_level=log_level,
        state_grace_seconds=state_grace_seconds,
    )
    sys.exit(supervise(plan, processes))
